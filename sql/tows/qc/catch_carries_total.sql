-- One row per catch that is far above every other of its species in its own and earlier years, and either dominates
-- its total, or is both unusual and material. A catch that is merely large is not listed.
with amounts as (
    select
        survey, year, species, file_id, row_number,
        unnest(['count', 'weight_kg']) as column_name, unnest([count, weight_kg]) as amount,
        unnest([abundance_share, biomass_share]) as share, age,
        abundance_share + biomass_share is not null as has_both
    from tows.catch_shares
),

years as (
    select
        survey, species, age, column_name, year, count(*) as catches, max(amount) as amount,
        arg_max(
            { 'file_id': file_id, 'row_number': row_number, 'share': share, 'has_both': has_both }, (amount, row_number)
        ) as largest,
        list_extract(max(amount, 2), 2) as second_amount,
        median(amount) as usual, greatest(1.4826 * mad(ln(amount)), 0.2) as log_spread
    from amounts
    where share > 0
    group by survey, species, age, column_name, year
),

compared as (
    select
        *,
        greatest(second_amount, max(amount) over earlier_years) as next_amount,
        ln(amount / usual) / log_spread as distance
    from years
    window earlier_years as (
        partition by survey, species, age, column_name order by year rows between unbounded preceding and 1 preceding
    )
)

select
    'warning' as severity, 'survey_catches' as table_name,
    largest['file_id'] as file_id, largest['row_number'] as row_number, column_name, format('{:.12g}', amount) as value,
    format('{} is {:.0f} times the largest other catch of "{}" so far. ', value, amount / next_amount, species)
    || 'Check it and its unit, or accept it if it is real.' as message,
    '' as finding_key, 'record' as extent,
    -- A count and a weight bear each other out, or else unlikely_mean_weight says so.
    case when not largest['has_both'] and distance >= deviations then usual / 2 end as usual_low,
    next_amount as usual_high
from compared
anti join qc.catch_far_above_history as listed
    on listed.file_id = largest['file_id'] and listed.row_number = largest['row_number']
cross join checks.settings
where
    catches >= 4 and amount > far_factor * next_amount
    and (largest['share'] >= dominant_share or (distance >= deviations and largest['share'] >= material_effect))
qualify
    row_number() over (
        partition by species, largest['file_id'], largest['row_number']
        order by amount / next_amount desc, column_name asc
    ) = 1
