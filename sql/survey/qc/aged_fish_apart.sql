-- One row per file, survey, species and kind of aged specimen that the survey's key cannot use in full, at the first.
-- - own_check_name: The name of the check in qc.findings, in place of the name of this view.
with aged as (
    select
        survey, year, species, tow, file_id, row_number, length_mm, count,
        floor((middle_mm - origin_mm) / key_width_mm + 1e-9) as class
    from counted.specimens
    left join survey.key_scales using (survey, year, species)
    where survey is not null and age is not null and length_mm > 0 and count > 0
),

caught as (
    select distinct
        survey, year, species, floor((middle_mm - origin_mm) / key_width_mm + 1e-9) as class, true as is_caught
    from counted.survey_lengths
    inner join survey.key_scales using (survey, year, species)
    where count > 0
),

towed as (
    select distinct survey, year, tow, true as is_towed from raw.survey_tows
),

years as (
    select distinct survey, year, true as is_surveyed from raw.survey_tows
),

faults as (
    select
        *,
        case
            when is_surveyed is null then 'survey'
            when is_towed is null and count(tow) over (partition by survey, year, species) > 0 then 'tow'
            when is_caught is null then 'length_mm'
        end as column_name,
        case column_name when 'survey' then survey when 'tow' then tow else format('{:.12g}', length_mm) end as given
    from aged
    left join years using (survey, year)
    left join towed using (survey, year, tow)
    left join caught using (survey, year, species, class)
),

kinds (column_name, own_check_name, complaint) as (
    values
    (
        'survey', 'aged_fish_without_survey',
        'name a survey and year that have no tows, so they are in no key. Correct the survey or the year.'
    ),
    (
        'tow', 'aged_fish_without_tow',
        'name no tow of survey_tows, so they count only where a key is pooled over all tows. Correct their tows.'
    ),
    (
        'length_mm', 'aged_length_not_caught',
        'are of lengths that no tow measured, so they stand for no animals. Check their lengths and their unit.'
    )
)

select
    'warning' as severity, 'specimens' as table_name, file_id, min(row_number) as row_number, own_check_name,
    column_name, arg_min(given, row_number) as value,
    format('{:.12g} aged "{}" {}', sum(count), species, complaint) as message
from faults
inner join kinds using (column_name)
group by survey, year, species, file_id, own_check_name, column_name, complaint
