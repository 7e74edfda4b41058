"""The domains, each after those whose results it reads. A new domain registers here and nowhere else."""

from collections.abc import Sequence

from stocktake._errors import UsageError
from stocktake.estimate._domain import Domain
from stocktake.survey._domain import SURVEY

DOMAINS = (SURVEY,)


def domains_named(names: Sequence[str]) -> list[Domain]:
    """All of them, if none is named."""
    known = [domain.name for domain in DOMAINS]
    if unknown := [name for name in names if name not in known]:
        raise UsageError(f'"{unknown[0]}" is not a domain of this release. Name one of: {", ".join(known)}.')
    return [domain for domain in DOMAINS if not names or domain.name in names]
