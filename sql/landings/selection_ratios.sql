-- One row per unit of a sampling design: the ratio N / n that raises it to its stratum.
-- A unit that was selected and not observed is no zero: the others of its stratum stand for it.
-- - listed: Number of units of the stratum that have a row.
-- - seen: Number of those that were observed.
-- - is_miscounted: Whether the number declared as sampled cannot be that of the rows.
-- - drawn: n, the number of units that the ratio divides by.
-- - selection_ratio: N / n; NULL where a count is unknown.
-- - is_random: Whether the method is a census, or random with equal probabilities.
with counted as (
    select
        *,
        count(*) over in_stratum as listed,
        count(*) filter (where observed) over in_stratum as seen
    from counted.sampling_units
    window in_stratum as (partition by scheme, year, parent, stage, stratum, recorded_species)
)

select
    scheme, year, unit, parent, stage, stratum, method, number_total, number_sampled, observed, shows_zeros,
    species, stock, weight_kg, port, date, box, listed, seen,
    -- A choice of species counts species, and one sample can be several boxes.
    coalesce(
        case stage
            when 'SS' then false
            when 'SA' then seen > ceil(number_sampled)
            else number_sampled not in (seen, listed)
        end,
        false
    ) as is_miscounted,
    case
        when number_sampled is null or number_sampled = seen or (is_miscounted and counts_units) then seen
        else number_sampled * seen / listed
    end as drawn,
    case
        -- The number of a census of species is that of the species present, and all of them were taken.
        when stage = 'SS' and upper(method) = 'CENSUS' and seen > 0 then listed / seen
        else number_total / nullif(drawn, 0)
    end as selection_ratio,
    coalesce(upper(method) in ('CENSUS', 'SRSWOR', 'SRSWR', 'SYSS'), number_total = number_sampled, false) as is_random,
    recorded_species
from counted
cross join landings.settings
