import pytest

from stocktake.engine.batch import batches
from stocktake.engine.groups import Group


@pytest.mark.parametrize(
    ("records", "expected"),
    [
        ([], []),
        ([0, 0], [0]),
        ([1_000] * 40, [40_000]),
        ([1_000] * 100, [50_000, 50_000]),
        ([1_000] * 320, [80_000] * 4),
        ([100_000] * 3, [100_000] * 3),
        ([10, 2_000_000, 10], [10, 2_000_000, 10]),
    ],
)
def test_batches_are_even_and_bounded_and_hold_every_group_in_order(records, expected):
    groups = [Group((str(index),), "new", None, count, False) for index, count in enumerate(records)]
    found = list(batches(groups))
    assert [sum(group.record_count for group in batch) for batch in found] == expected
    assert [group for batch in found for group in batch] == groups
