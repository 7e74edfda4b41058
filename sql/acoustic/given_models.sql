-- One row per group: its row of acoustic_models, if any. A series counts for more than a year, and the whole row wins.
-- - year: Year of the survey.
-- - series: Species or behaviour.
-- - listed_year: Year of the row that applies; NULL where it is for all years.
-- - listed_series: Series of the row that applies; NULL where it is for all series.
select
    groups.survey, groups.year, groups.series, group_key,
    cell_nmi, shape, sill, range_nmi, error_variance, anisotropy, angle_deg, error_decay_per_nmi,
    target_strength_db, mean_weight_g, systematic_cv,
    listed.year as listed_year, listed.series as listed_series
from acoustic.groups as groups
left join raw.acoustic_models as listed
    on
        groups.survey = listed.survey
        and coalesce(listed.year, groups.year) = groups.year
        and coalesce(listed.series, groups.series) = groups.series
qualify row_number() over (partition by group_key order by listed.series nulls last, listed.year nulls last) = 1
