"""Bounds on what is read. They are far above real files, and stop a damaged one before it fills the memory."""

from stocktake.reading.cells.sheet import UnreadableError

FILE_BYTES = 2 * 10**9
UNPACKED_BYTES = 2 * 10**9
# Tables pack 5 to 100 times. What packs better than this, and is large, is no table.
PACKING_RATIO = 500
RATIO_FROM_BYTES = 10**8
ARCHIVE_MEMBERS = 10_000
LINE_BYTES = 16 * 10**6  # A polygon can be one line.
COLUMNS = 16_384  # As many as a spreadsheet has.
ROWS = 10**8
SHEET_CELLS = 10**8
# An empty cell within a sheet's rectangle takes about 50 bytes, so a large one must be partly filled.
SPARSE_SHEET_CELLS = 5 * 10**6
LEAST_FILLED_SHARE = 0.05


class LimitError(UnreadableError):
    """The file may be sound, but it is too large."""


def require_within(amount: int, limit: int, what: str, remedy: str = "Split it into smaller files.") -> None:
    """Refuse an amount that is over its limit. `what` describes it, with {} in the place of the amount."""
    if amount > limit:
        raise LimitError(f"{what.format(f'{amount:,}')}, over the limit of {limit:,}. {remedy}")


def sheet_cells(filled: int) -> int:
    """Return the largest rectangle that a sheet with so many filled cells may span."""
    return min(SHEET_CELLS, max(SPARSE_SHEET_CELLS, round(filled / LEAST_FILLED_SHARE)))


def require_file_size(size_bytes: int) -> None:
    require_within(size_bytes, FILE_BYTES, "has {} bytes")


def require_unpacked_size(unpacked_bytes: int, packed_bytes: int) -> None:
    limit = min(UNPACKED_BYTES, max(RATIO_FROM_BYTES, PACKING_RATIO * packed_bytes))
    require_within(
        unpacked_bytes, limit, "unpacks to {} bytes or more", "Unpack it, and load the tables that it holds."
    )


def require_columns(count: int) -> None:
    require_within(count, COLUMNS, "has {} columns", "Keep the columns of the table, with one record on each line.")


def require_rows(count: int) -> None:
    require_within(count, ROWS, "has {} rows")
