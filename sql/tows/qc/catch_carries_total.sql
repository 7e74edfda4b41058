-- One row per catch that a wide gap parts from all others of its species in its own and earlier years, and that either
-- dominates its total, or is both unusual and material. A catch that is merely large is not listed. Up to a quarter of
-- a year's catches can stand above the gap together. It must be wider for those, and where there are few catches.
with amounts as (
    select
        survey, year, species, age, file_id, row_number, abundance_share + biomass_share is not null as has_both,
        unnest(['count', 'weight_kg']) as column_name, unnest([count, weight_kg]) as amount,
        unnest([abundance_share, biomass_share]) as share
    from tows.catch_shares
),

years as (
    select
        survey, species, age, column_name, year, count(*) as catches,
        sum(count(*)) over (alike order by year) as catches_so_far,
        max(max(amount)) over (alike order by year rows between unbounded preceding and 1 preceding) as earlier_largest,
        median(amount) as usual, greatest(1.4826 * mad(ln(amount)), 0.2) as log_spread
    from amounts
    where share > 0
    group by survey, species, age, column_name, year
    window alike as (partition by survey, species, age, column_name)
),

ranked as (
    select
        amounts.*, catches, catches_so_far, usual, log_spread,
        row_number() over falling as place, greatest(lead(amount) over falling, earlier_largest) as next_amount,
        sum(share) over falling as share_so_far
    from amounts
    inner join years
        on
            amounts.survey = years.survey and amounts.species = years.species and amounts.year = years.year
            and amounts.column_name = years.column_name and amounts.age is not distinct from years.age
    where share > 0 and amount >= usual and catches >= 3
    window falling as (
        partition by amounts.survey, amounts.species, amounts.age, amounts.column_name, amounts.year
        order by amount desc, file_id asc, row_number asc
    )
),

judged as (
    select
        *,
        ln(amount / usual) / log_spread >= deviations as is_unusual,
        case
            when catches < 4 or place > 1 then pow(far_factor, 3)
            when catches_so_far < 20 and not is_unusual then 2 * far_factor
            else far_factor
        end as least_gap,
        min(case
            when
                place <= greatest(catches / 4, 1) and amount > least_gap * next_amount
                and (column_name != 'count' or amount >= 10)
                and (share_so_far >= dominant_share or (is_unusual and share_so_far >= material_effect))
                then next_amount
        end) over (partition by survey, species, age, column_name, year) as other_amount
    from ranked
    cross join checks.settings
)

select
    'warning' as severity, 'survey_catches' as table_name, file_id, row_number,
    column_name, format('{:.12g}', amount) as value,
    format('{} is {:,.0f} times the largest ordinary catch of "{}" so far. ', value, amount / other_amount, species)
    || 'Check it and its unit, or accept it if it is real.' as message,
    '' as finding_key, 'record' as extent,
    -- A count and a weight bear each other out, or else unlikely_mean_weight says so.
    case when not has_both and is_unusual then usual / 2 end as usual_low, other_amount as usual_high
from judged
anti join qc.catch_far_above_history using (file_id, row_number)
where amount > other_amount
qualify
    row_number() over (partition by species, file_id, row_number order by amount / other_amount desc, column_name asc)
    = 1
