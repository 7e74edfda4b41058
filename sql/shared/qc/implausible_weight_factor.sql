-- One row per length-weight relation that no animal follows, as when it is meant for centimetres.
-- At 100 mm a fish weighs about 10 g, a scallop 200 g, and a lobster of that carapace under 1 kg.
with relations as (
    select 'species' as table_name, file_id, row_number, weight_a, weight_b from raw.species
    union all
    select 'stocks', file_id, row_number, weight_a, weight_b from raw.stocks
)

select
    'error' as severity, table_name, file_id, row_number, 'weight_a' as column_name, weight_a::varchar as value,
    format('gives {:.3g} g at 100 mm. It must give grams from millimetres: ', weight_a * pow(100, weight_b))
    || 'divide a factor for centimetres by 10 to the power of weight_b.' as message
from relations
where weight_a > 0 and weight_b between 1 and 5 and weight_a * pow(100, weight_b) not between 0.05 and 2500
