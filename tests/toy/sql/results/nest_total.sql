-- One row per beach and year.
select nests.*
from history.nests as nests, history.current_groups as groups
where domain = 'nests' and group_key = [beach, year::varchar] and nests.run_id = groups.run_id
