-- The rows of history.acoustic_fish that are the latest of their group.
select *
from history.acoustic_fish
semi join history.current_acoustic_runs using (survey, year, series, run_id)
