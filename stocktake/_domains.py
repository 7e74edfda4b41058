"""The domains, each after those whose results it reads. A new domain registers here and nowhere else."""

from collections.abc import Sequence

from stocktake._errors import UsageError
from stocktake.acoustic._domain import ACOUSTIC
from stocktake.cohort._domain import COHORT
from stocktake.domain._domain import Domain
from stocktake.gear._domain import GEAR
from stocktake.landings._domain import LANDINGS
from stocktake.recruitment._domain import RECRUITMENT
from stocktake.survey._domain import SURVEY
from stocktake.weight._domain import WEIGHT

DOMAINS = (GEAR, WEIGHT, SURVEY, LANDINGS, COHORT, RECRUITMENT, ACOUSTIC)


def domains_named(names: Sequence[str]) -> list[Domain]:
    """Those named and those that they come after; all of them, if none is named."""
    known = [domain.name for domain in DOMAINS]
    if unknown := [name for name in names if name not in known]:
        raise UsageError(f'"{unknown[0]}" is not a domain of this release. Name one of: {", ".join(known)}.')
    wanted = set(names or known)
    for domain in reversed(DOMAINS):
        wanted.update(earlier.name for earlier in domain.after if domain.name in wanted)
    return [domain for domain in DOMAINS if domain.name in wanted]
