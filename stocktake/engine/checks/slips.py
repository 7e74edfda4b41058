"""The value that was probably meant, where a common slip of the hand explains a record."""

import math
from collections.abc import Iterator


def suggestion(text: str | None, low: float | None, high: float | None, is_whole: bool = False) -> str | None:
    """Return the number between `low` and `high` from which the commonest slip gives this one, if there is one."""
    try:
        value = float(text or "")
    except ValueError:
        return None
    if low is None or high is None or low <= value <= high or not math.isfinite(value) or _is_placeholder(value):
        return None
    middle = math.sqrt(low * high) if low > 0 else (low + high) / 2
    for candidates, leeway in _meant(value):
        lowest, highest = middle + leeway * (low - middle), middle + leeway * (high - middle)
        whole_enough = [each for each in candidates if not is_whole or round(each, 6) % 1 == 0]
        if fitting := [each for each in whole_enough if lowest - 1e-9 <= each <= highest + 1e-9]:
            return f"{min(fitting, key=lambda each: abs(each - middle)):.12g}"
    return None


def _is_placeholder(value: float) -> bool:
    """Say whether a number is all nines. Such a number stands for "unknown", and hides no value."""
    digits = f"{abs(value):.12g}".replace(".", "")
    return set(digits) == {"9"} and (len(digits) > 1 or value < 0)


def _meant(value: float) -> Iterator[tuple[list[float], float]]:
    """Yield the numbers that each kind of slip would turn into this one, the likeliest kind first.

    With them comes the part of the usual range in which they count. Some swap of digits can explain almost anything.
    """
    text = f"{value:.12g}"
    pairs = [at for at in range(len(text) - 1) if text[at : at + 2].isdigit() and "e" not in text]
    yield [-value], 1
    # A key that was struck twice comes before a moved point: 33 is more likely 3 than 3.3.
    yield [float(text[:at] + text[at + 1 :]) for at in pairs if text[at] == text[at + 1] and "." not in text[:at]], 1
    yield [value * 10.0**power for power in (-6, -4, -3, -2, -1, 1, 2, 3, 4, 6)], 1
    yield (
        [float(text[:at] + text[at + 1] + text[at] + text[at + 2 :]) for at in pairs if text[: at + 2][1:] != "0"],
        0.5,
    )
