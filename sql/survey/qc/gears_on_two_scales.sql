-- One row per gear whose catch is put on another scale than it seems to be.
select
    'warning' as severity, 'gears' as table_name, file_id, row_number,
    'efficiency_max' as column_name, format('{:.12g}', efficiency_max) as value,
    format('{} is above 1, so it is taken as a factor between two gears, and the results are an index. ', value)
    || 'Put such a factor in calibration. If it is a percentage, write it as a fraction.' as message
from raw.gears
where efficiency_max > 1 and efficiency_max <= 3
union all
select
    'warning', 'gears', file_id, row_number, 'efficiency_max', null,
    'is empty, though this gear has a calibration and another gear of its survey has an efficiency. '
    || 'Give it the efficiency of its reference gear, or the two are on different scales.'
from raw.gears
where
    calibration is not null and gear in (
        select own.gear
        from survey.curves as own
        inner join survey.curves as other using (survey, species)
        where
            own.calibration is not null and own.efficiency_max is null
            and (other.efficiency_max != 1 or other.slope_per_mm is not null)
    )
union all
select
    'warning', 'gears', file_id, row_number, 'calibration', null,
    'is empty, so calibration_se is not used. Give the calibration, or remove its standard error.'
from raw.gears
where calibration is null and calibration_se is not null
