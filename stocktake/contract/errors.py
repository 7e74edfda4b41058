"""The failures that a user can act on. Each message says where, what, and what to do."""

from collections.abc import Sequence


class StocktakeError(Exception):
    """Base of every error that stocktake raises on purpose. The warehouse is as it was before the call."""


class DataError(StocktakeError):
    """A file cannot be loaded as it stands. `files` has the stored names of those at fault, and of their archives."""

    def __init__(self, *args: object, files: Sequence[str] = ()) -> None:
        super().__init__(*args)
        self.files = list(files)


class UsageError(StocktakeError):
    """The call, the query or the settings are wrong."""


class WarehouseError(StocktakeError):
    """The warehouse cannot be opened or published: it is locked, damaged, or from a newer release."""


class NotEstimableError(Exception):
    """A method cannot estimate one group. The message says why and what to do, and becomes a finding."""
