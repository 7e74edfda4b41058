"""The groups that must wait, because they could read a file that is left out of the inbox's load.

Without half its catches a survey still gives a total, as if those tows had caught nothing.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set

from stocktake.contract.domain import Domain
from stocktake.contract.settings import Settings
from stocktake.contract.tables import tables
from stocktake.engine.checks.possible_contents import PossibleRecords
from stocktake.engine.groups import Group, input_tables
from stocktake.engine.store.database import Database

_Scopes = Mapping[str, Sequence[Sequence[str]]]  # Those that a group reads, by table or earlier domain.


def waiting_groups(
    database: Database,
    domain: Domain,
    settings: Settings,
    changed: Sequence[Group],
    awaited: Mapping[str, Sequence[PossibleRecords]],
) -> dict[tuple[str, ...], str]:
    """Return a message for each group that waits for a file. `groups` must just have run for this domain."""
    if not changed or not awaited:
        return {}
    scopes: dict[tuple[str, ...], dict[str, list[list[str]]]] = defaultdict(dict)
    query = f"select group_key, table_name, list(distinct scope) from {domain.name}_inputs group by all"
    for key, source, read in database.rows(query):
        scopes[tuple(key)][source] = read
    tables_read = {each.name: _tables_read(each, settings) for each in (domain, *domain.after)}
    waiting = {}
    for group in changed:
        reach = list(_reach(domain, settings, group.key, scopes[group.key], tables_read))
        for file, held in awaited.items():
            if any(records.table in names and records.may_have(keys) for records in held for names, keys in reach):
                remedy = "Mend or remove that file, and refresh again."
                waiting[group.key] = f"may have records in {file}, which is left out. {remedy}"
                break
    return waiting


def _tables_read(domain: Domain, settings: Settings) -> set[str]:
    names = {table.name for table in input_tables(domain)}
    return names - domain.unread_tables(settings) if domain.unread_tables else names


def _reach(
    domain: Domain, settings: Settings, key: Sequence[str], scopes: _Scopes, tables_read: Mapping[str, Set[str]]
) -> Iterator[tuple[Set[str], dict[str, set[str]]]]:
    """Yield tables that a group could read, with the values that its keys have there.

    Any other key can have any value.
    """
    own = {name: {value} for name, value in zip(domain.keys, key, strict=True)}
    if domain.years_read:
        year = int(key[domain.keys.index("year")])
        own["year"] = {str(year - back) for back in range(domain.years_read(settings))}
    # A group can borrow the records of other keys.
    for source in scopes.keys() & tables().keys():
        for scope in scopes[source]:
            for name, value in zip(tables()[source].scope, scope, strict=True):
                if name in own and value:
                    own[name].add(value)
    yield tables_read[domain.name], own
    # The records of other surveys or stocks do not hold it, even where an earlier domain reads them all.
    of_own = {name for name in tables_read[domain.name] if domain.keys[0] in tables()[name].scope}
    for earlier in domain.after:
        for scope in scopes.get(earlier.name, ()):
            # It would read a new year of those results too.
            keys = {name: {value} for name, value in zip(earlier.keys, scope, strict=True) if name != "year"}
            yield tables_read[earlier.name] - of_own, keys
