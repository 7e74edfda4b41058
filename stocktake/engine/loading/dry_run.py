"""A load that is done in full, on a copy that is then thrown away."""

import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from stocktake.contract.outcomes import LoadOutcome
from stocktake.engine.store.warehouse import Draft, Warehouse


def dry_run(
    load: Callable[[Draft], LoadOutcome], warehouse: Warehouse, settings: Mapping[str, str | None]
) -> LoadOutcome:
    """Return what the load would say, and change nothing."""
    with tempfile.TemporaryDirectory() as folder:
        # A project that has no warehouse is left without one, and without its folder.
        stage = warehouse if warehouse.path.exists() else Warehouse(Path(folder), lambda _: None)
        with stage.write(settings) as draft:
            outcome = load(draft)
            draft.changed = False
    outcome.notes.append("This was a dry run: nothing was loaded.")
    return outcome
