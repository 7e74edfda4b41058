-- One row per file and stock that has temperatures, but none in the season.
select
    'warning' as severity, 'temperatures' as table_name, file_id, min(row_number) as row_number,
    'date' as column_name, arg_min(date, row_number)::varchar as value,
    format('{} is out of season, as is every date of "{}", so no window is tried. ', value, stock)
    || 'Set season_start and season_end under [recruitment] in stocktake.toml.' as message
from raw.temperatures
anti join recruitment.season_temperatures using (stock)
group by file_id, stock
