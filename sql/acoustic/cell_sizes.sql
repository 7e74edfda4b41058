-- One row per group and side of cell, at half, once and twice the one in use: annex 2's guide to choosing it.
-- - cell_nmi: Side of a cell, in nmi.
-- - is_used: Whether this is the side in use.
-- - error_decay_per_nmi: λ, where errors are correlated as exp(-λ d): as given, or else the paper's 4.61 per nmi.
-- - is_given: Whether λ is given.
-- - error_correlation: Correlation of the errors of neighbouring cells, which the method takes to be 0.
with sides as (
    select
        survey, year, series, grids.cell_nmi * factor as side_nmi, factor = 1 as is_used,
        coalesce(error_decay_per_nmi, 4.61) as decay, error_decay_per_nmi is not null as is_given,
        least(greatest(decay * side_nmi, 1e-4), 1e6) as x
    from acoustic.grids as grids
    inner join acoustic.given_models using (survey, year, series)
    cross join (values (0.5), (1), (2)) as factors (factor)
    where grids.cell_nmi is not null
)

select
    survey, year, series, side_nmi as cell_nmi, is_used, decay as error_decay_per_nmi, is_given,
    pow(1 - exp(-x), 2) / (2 * (x - 1 + exp(-x))) as error_correlation
from sides
