-- One row per stock and first-stage stratum of a sampling design: the weight landed by the design alone, Σ z, with the
-- variance of its first stage, (1 - n / N) n / (n - 1) Σ (z - z̄)². An observed unit with no sample of it is a zero.
-- - stock: Name of the stock; the species where none is given.
-- - stratum: Stratum of the first stage.
-- - estimate: Live weight landed, in kg; NULL where a count or a sample's weight is unknown.
-- - se: Its standard error; NULL with one unit, or a census of them. Drawn with replacement, there is no 1 - n / N.
-- - se_with_replacement: The same with no 1 - n / N. It covers the later stages too, and gives the interval.
-- - n: Number of first-stage units observed.
-- - flags: Reasons for caution, explained in meta.flags.
with ratios as (
    select * from landings.selection_ratios
),

weights as (
    select
        * replace (coalesce(stock, species) as stock),
        species is not null and (scheme, year, unit) not in (
            select scheme, year, parent from ratios
            where parent is not null
        ) as is_sample
    from landings.design_weights
),

stocks as (
    select distinct scheme, year, species, stock from weights
    where is_sample
),

unobserved as (
    select * replace (coalesce(stock, species) as stock) from landings.design_gaps
    where not is_observed
),

-- A stratum that was not observed adds the weight that it declares. With none, it is missing from the total.
declared as (
    select
        scheme, year, first_unit, stocks.species, stocks.stock,
        sum(raised_kg) as declared_kg, bool_or(raised_kg is null) as lacks_stratum
    from unobserved
    inner join stocks using (scheme, year)
    where (unobserved.stock = stocks.stock and unobserved.species = stocks.species) is not false
    group by all
),

-- Where a species could have gone unrecorded: a choice of species that shows no zeros.
gaps as (
    select weights.scheme, weights.year, first_unit, stocks.species, stocks.stock
    from ratios as own
    inner join weights on own.scheme = weights.scheme and own.year = weights.year and own.parent = weights.unit
    inner join stocks on own.scheme = stocks.scheme and own.year = stocks.year
    where
        not own.shows_zeros and (own.scheme, own.year, own.unit, stocks.species) not in (
            select scheme, year, parent, species from ratios
            where parent is not null and species is not null
        )
    group by all
),

sums as (
    select
        scheme, year, first_unit, species, stock, sum(design_weight * weight_kg) as sampled_kg,
        bool_and(is_complete and weight_kg is not null) as is_known,
        bool_and(is_random) as are_random, bool_or(is_miscounted) as has_miscount
    from weights
    where is_sample
    group by all
),

units as (
    select scheme, year, unit as first_unit, stratum, method, selection_ratio, is_random from ratios
    where parent is null and observed
)

select
    species, stock, year, scheme, stratum,
    count(*)::integer as n,
    case when bool_and(is_known is not false) then coalesce(sum(sampled_kg), 0) + coalesce(sum(declared_kg), 0) end
        as estimate,
    case
        when estimate is not null and n > 1
            then nullif(sqrt(n * var_samp(coalesce(sampled_kg, 0) + coalesce(declared_kg, 0))), 0)
    end as se_with_replacement,
    case
        when bool_or(upper(method) = 'SRSWR') then se_with_replacement
        when max(selection_ratio) > 1 then se_with_replacement * sqrt(1 - 1 / max(selection_ratio))
    end as se,
    list_sort(list_distinct([
        case when se is not null then 'first_stage_only' end,
        case when se is not null and se_with_replacement > 0.25 * estimate then 'patchy_landings' end,
        case when se is not null and max(selection_ratio) < 3 then 'many_units_drawn' end,
        case when estimate is not null and n > 1 and se is null then 'no_variance' end,
        case when n = 1 then 'single_unit_stratum' end,
        case when estimate is null then 'design_incomplete' end,
        case when not bool_and(coalesce(are_random, is_random)) then 'not_random' end,
        case when bool_or(has_miscount) then 'miscounted_units' end,
        case when bool_or(lacks_stratum) then 'unsampled_stratum' end,
        case when count(gaps.first_unit) > 0 then 'zeros_assumed' end
    ])) as flags
from units
inner join stocks using (scheme, year)
left join sums using (scheme, year, first_unit, species, stock)
left join declared using (scheme, year, first_unit, species, stock)
left join gaps using (scheme, year, first_unit, species, stock)
group by species, stock, year, scheme, stratum
