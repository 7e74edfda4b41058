-- One row per group that has published results: the run that they come from.
select domain, group_key, run_id, fingerprint
from history.publications
qualify run_id = max(run_id) over (partition by domain, group_key) and fingerprint is not null
