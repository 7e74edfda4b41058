-- One row per run: what it published, and what differed from the run before it.
-- - published: Number of groups published.
-- - withdrawn: Number of groups withdrawn, as their records had gone.
-- - domains: The domains of those groups.
-- - changed_files: Files that had been loaded, changed or unloaded since the run before.
-- - changed_settings: Settings that had another value in the run before.
with publications as (
    select
        run_id, count(fingerprint) as published, count(*) - count(fingerprint) as withdrawn,
        list_sort(list(distinct domain)) as domains
    from history.publications
    group by all
),

-- A version of a file that two runs in a row both have counts twice, and so drops out.
versions as (
    select run_id + later as run_id, file_id
    from meta.run_files
    cross join (values (0), (1)) as steps (later)
    group by all
    having count(*) = 1
),

files as (
    select run_id, list_sort(list(distinct file)) as changed_files
    from versions
    inner join meta.files using (file_id)
    group by all
),

settings as (
    select run_id, unnest(map_keys(settings)) as name, unnest(map_values(settings)) as value from meta.runs
),

changes as (
    select later.run_id, list_sort(list(later.name)) as changed_settings
    from settings as later
    inner join settings as earlier on later.name = earlier.name and later.run_id = earlier.run_id + 1
    where later.value is distinct from earlier.value
    group by all
)

select
    run_id, finished_at, published, withdrawn, domains,
    coalesce(changed_files, []) as changed_files, coalesce(changed_settings, []) as changed_settings
from meta.runs
left join publications using (run_id)
left join files using (run_id)
left join changes using (run_id)
