-- One row per version of a file that an earlier release read, and that may say more than was stored of it: the width
-- of its length classes, a calibration, a code of an exchange format, or a merged cell.
select file_id, file, sheet, table_name, options, is_current
from meta.files
where
    reader_version = 1
    and (
        format is not null or sheet is not null
        or table_name in ('survey_lengths', 'box_fish', 'specimens', 'catch_at_length')
        or table_name in ('acoustic_samples', 'gears', 'species')
    )
