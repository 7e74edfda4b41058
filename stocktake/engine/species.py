"""The choice of species to estimate. It decides which groups are computed, and changes none of their figures."""

from collections.abc import Sequence
from dataclasses import dataclass

from stocktake.contract.domain import Domain
from stocktake.contract.errors import UsageError
from stocktake.contract.registry import domains
from stocktake.contract.settings import EstimateSettings, Settings
from stocktake.contract.wording import Say, closest, quoted
from stocktake.engine.groups import Group
from stocktake.engine.store.database import Database
from stocktake.engine.store.views import views


@dataclass(frozen=True)
class Choice:
    species: frozenset[str] | None = None  # None for all.

    def includes(self, domain: Domain, group: Group) -> bool:
        if self.species is None or "species" not in domain.keys:
            return True
        return group.key[domain.keys.index("species")] in self.species


def chosen_species(database: Database, settings: Settings, named: Sequence[str] = (), say: Say | None = None) -> Choice:
    """Return the choice of the command, or else of the settings. A species is given by its code or any of its names."""
    if not (wanted := list(map(str, named or settings.of(EstimateSettings).species))):
        return Choice()
    recorded = [
        f"select species, unnest([species, recorded_species]) from {name}"
        for name in views()
        if name.startswith("counted.")
    ]
    codes: dict[str, set[str]] = {}
    for code, name in database.rows(
        " union ".join([*recorded, "select species, unnest([scientific_name, common_name]) from results.species_names"])
    ):
        codes.setdefault((name or "").casefold(), set()).add(code)
    for name in (name for name in wanted if name.casefold() not in codes):
        guess = closest(name.casefold(), codes)
        message = f"{quoted(name)} is no species of the records. " + (
            f"Did you mean {guess}?" if guess else "Check its spelling."
        )
        if named:
            raise UsageError(f"--species: {message}")
        if say:
            say(f"Warning: estimate.species: {message}")
    chosen = {code for name in wanted for code in codes.get(name.casefold(), ())}
    return Choice(frozenset(chosen | _read_by_others(database)))


def _read_by_others(database: Database) -> set[str]:
    """Return the species whose results are read by a domain that has none, so that it never reads outdated ones."""
    return {
        scope[earlier.keys.index("species")]
        for domain in domains()
        for earlier in domain.after
        if "species" not in domain.keys and "species" in earlier.keys
        for (scope,) in database.rows(
            f"select distinct scope from {domain.name}.inputs where table_name = ?", earlier.name
        )
    }
