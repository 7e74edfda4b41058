-- One row per group that has published results: the run that they come from.
-- After `set variable stocktake_run = 3`, this view and all those in results show what stood after run 3.
select domain, group_key, run_id, fingerprint
from history.publications
where run_id <= coalesce(getvariable('stocktake_run')::integer, run_id)
qualify run_id = max(run_id) over (partition by domain, group_key) and fingerprint is not null
