"""What is loaded, failing or stale."""

from collections.abc import Sequence
from pathlib import Path

from stocktake.contract.domain import Domain
from stocktake.contract.outcomes import GroupName, Status
from stocktake.contract.settings import Settings
from stocktake.contract.tables import tables
from stocktake.engine.checks.check import is_checked
from stocktake.engine.checks.findings import check_outcome
from stocktake.engine.groups import groups
from stocktake.engine.species import chosen_species
from stocktake.engine.store.database import Database


def status(database: Database, project_folder: Path, domains: Sequence[Domain], settings: Settings) -> Status:
    counts = " union all ".join(
        f"select '{name}' as table_name, count(*) as records, count(distinct file) as files from {table.raw}"
        for name, table in tables().items()
    )
    lists: dict[str, list[GroupName]] = {"current": [], "stale": [], "unpublished": [], "held_back": []}
    choice = chosen_species(database, settings)
    for domain in domains:
        for group in groups(database, domain, settings):
            if not (group.published_fingerprint or choice.includes(domain, group)):
                continue
            name = (domain.name, *group.key)
            if group.state == "current":
                lists["current"].append(name)
            else:
                lists["stale" if group.published_fingerprint else "unpublished"].append(name)
            if group.state == "held_back":
                lists["held_back"].append(name)
    return Status(
        tables=database.frame(f"from ({counts}) where records > 0 order by table_name"),
        is_checked=is_checked(database, project_folder),
        check=check_outcome(database),
        last_run_id=database.value("select max(run_id) from meta.runs"),
        missing_strata=database.frame("from tows.missing_strata order by all"),
        notes=[note for domain in domains if domain.notes_sql for (note,) in database.rows(domain.notes_sql)],
        **lists,
    )
