-- One row per stock with a catch at length and a row of stocks: its own row, or else the one for its whole species.
-- The length-weight relation is that of stocks, else that of species, else W∞ (l / L∞)³, else the one fitted to the
-- specimens of that stock, or of the species.
-- - listed_stock: Stock of the row of stocks that applies; NULL where it is for the whole species.
-- - stock: Name of the stock.
-- - lacks_weight: Whether no relation is given.
-- - longest_weighed_mm: Where the relation is a fitted one, its longest specimen, in mm.
-- - weight_cv: CV of a weight: as species gives it, or that of a fitted relation at its most precise length.
-- - weight_centre_mm: That length, in mm.
-- - weight_b_se: Standard error of a fitted relation's exponent.
with caught as (
    select distinct species, stock from cohort.catch_years
),

relations as (
    select
        species, weight_cv,
        case when weight_a is not null and weight_b is not null then { 'a': weight_a, 'b': weight_b } end as of_species
    from raw.species
),

fitted as (
    select
        species, caught.stock, { 'a': weight_a, 'b': weight_b, 'longest': longest_mm } as of_specimens,
        centre_mm, centre_cv, b_se
    from caught
    inner join weight.usable_relations as usable using (species)
    where sample = 'species' or caught.stock = usable.stock
    qualify row_number() over (partition by species, caught.stock order by sample desc) = 1
),

chosen as (
    select
        listed.* exclude (stock), caught.stock, listed.stock as listed_stock,
        coalesce(
            case when weight_a is not null then { 'a': weight_a, 'b': weight_b } end,
            of_species,
            { 'a': winf_g / nullif(pow(linf_mm, 3), 0), 'b': 3 }
        ) as relation,
        weight_cv as given_cv
    from caught
    inner join raw.stocks as listed using (species)
    left join relations using (species)
    where (listed.stock = caught.stock) is not false and coalesce(linf_mm, k_per_year) is not null
    qualify row_number() over (partition by species, caught.stock order by listed.stock nulls last) = 1
)

select
    species, stock, listed_stock, linf_mm, k_per_year, m_per_year, class_width_mm,
    terminal_length_mm, terminal_exploitation, terminal_f, terminal_se, linf_se_mm, k_se, linf_k_correlation, m_se,
    coalesce(relation['a'], of_specimens['a']) as weight_a,
    case when relation['a'] is null then coalesce(of_specimens['b'], 3) else relation['b'] end as weight_b,
    relation['a'] is null as lacks_weight,
    case when relation['a'] is null then of_specimens['longest'] end as longest_weighed_mm,
    case when lacks_weight then centre_cv else given_cv end as weight_cv,
    case when lacks_weight then centre_mm end as weight_centre_mm,
    case when lacks_weight then b_se end as weight_b_se
from chosen
left join fitted using (species, stock)
