"""The domains that the engine works for. It finds them here, and so never imports one."""

from collections.abc import Sequence
from pathlib import Path

from stocktake.contract.domain import Domain
from stocktake.contract.errors import UsageError

_REGISTERED: dict[str, Domain] = {}


def register(*added: Domain) -> None:
    """Add domains, each after those whose results it reads."""
    _REGISTERED.update({domain.name: domain for domain in added})


def domains() -> list[Domain]:
    return list(_REGISTERED.values())


def outside_folders() -> tuple[tuple[str, Path], ...]:
    """Return the name and the folder of each domain whose tables and views are not in this package."""
    return tuple((domain.name, domain.folder) for domain in domains() if domain.folder)


def domains_named(names: Sequence[str]) -> list[Domain]:
    """Return the domains named and those that they come after, or all of them if none is named."""
    if unknown := [name for name in names if name not in _REGISTERED]:
        raise UsageError(f'"{unknown[0]}" is not a domain of this release. Name one of: {", ".join(_REGISTERED)}.')
    wanted = set(names or _REGISTERED)
    for domain in reversed(domains()):
        wanted.update(earlier.name for earlier in domain.after if domain.name in wanted)
    return [domain for domain in domains() if domain.name in wanted]
