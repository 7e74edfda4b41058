-- One row per port's quarter whose totals cannot be matched to its sales and samples, or disagree with them; at its
-- first total. Totals that miss their strata would be counted beside the sales, or stand for more than they hold.
with strata as (
    select
        species, stock, year, port, quarter, category, is_by_count, is_pooled,
        sum(weight_kg) filter (where source = 'total') as total_kg,
        sum(weight_kg) filter (where source = 'sale') as sold_kg,
        bool_or(source = 'sale') as has_sales,
        bool_or(source = 'box') as has_boxes
    from landings.records
    group by species, stock, year, port, quarter, category, is_by_count, is_pooled, stratum_id
),

quarters as (
    select
        species, stock, year, port, quarter,
        bool_or(is_pooled) as is_pooled,
        bool_and(category is null) filter (where total_kg is not null)
        and bool_or(has_boxes and category is not null) as lacks_category,
        bool_or(total_kg > 0 and not has_sales) and bool_or(has_sales and total_kg is null) as misses_sales,
        bool_or(sold_kg > 1.02 * total_kg) as is_under_sales,
        bool_or(is_by_count and total_kg > 1.02 * coalesce(sold_kg, 0)) as is_not_raised
    from strata
    group by all
),

sold as (
    select
        species, coalesce(stock, species) as stock, year(date) as year, port, quarter(date) as quarter,
        list(distinct metier) as sold_metiers, list(distinct area) as sold_areas
    from counted.sales
    group by all
),

totals as (
    select
        species, coalesce(stock, species) as stock, year, port, quarter,
        min({ 'file_id': file_id, 'row_number': row_number }) as place,
        case when count(metier) = count(*) then list(distinct metier) end as metiers,
        case when count(area) = count(*) then list(distinct area) end as areas
    from counted.landing_totals
    group by all
),

faults as (
    select
        place,
        case
            when lacks_category
                then ['error', 'category', 'is empty, but the port is sampled by category. Give a total for each.']
            when
                misses_sales
                or (is_pooled and not (list_has_all(metiers, sold_metiers) and list_has_all(areas, sold_areas)))
                then [
                    'error', 'weight_kg',
                    'the totals of this quarter do not match the categories, métiers and areas of its sales. '
                    || 'Name them alike in both tables, and give a total for each.'
                ]
            when is_under_sales
                then ['warning', 'weight_kg', 'a total of this quarter is under its sales, and is used. Check it.']
            when is_not_raised
                then
                    [
                        'warning',
                        'weight_kg',
                        'the port is raised by its days of sale, not to this total. Add its sales.'
                    ]
        end as fault
    from totals
    inner join quarters using (species, stock, year, port, quarter)
    left join sold using (species, stock, year, port, quarter)
)

select
    fault[1] as severity,
    'landing_totals' as table_name,
    place['file_id'] as file_id,
    place['row_number'] as row_number,
    fault[2] as column_name, null::varchar as value, fault[3] as message
from faults
where fault is not null
