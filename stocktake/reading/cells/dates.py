"""Dates and times in the usual spellings, and as a spreadsheet's numbers."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from stocktake.contract.wording import quoted
from stocktake.reading.cells.names import normalised
from stocktake.reading.cells.style import Style

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MONTHS = [
    *["january janvier", "february fevrier", "march mars", "april avril", "may mai", "june juin", "july juillet"],
    *["august aout", "september septembre", "october octobre", "november novembre", "december decembre"],
]
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday lundi mardi mercredi jeudi vendredi samedi dimanche"
)
_CLOCK = re.compile(
    r"(.+?)(?:T|,? +)(\d\d?)[:h](\d\d)(?::(\d\d)([.,]\d+)?)? ?([AP]M)? ?(?:Z|UTC|GMT|([+-]\d\d)(?::?(\d\d))?)?",
    re.IGNORECASE | re.ASCII,
)
# From 1954 to 2064. A smaller number is more likely a year, or a day of the year.
_SERIAL = re.compile(r"[2-5]\d{4}([.,]\d+)?", re.ASCII)
_SERIAL_ORIGIN = datetime(1899, 12, 30)
_LONGEST = 60


def plain_dates(
    texts: Iterable[str], needs_time: bool, style: Style
) -> tuple[dict[str, str], dict[str, str], list[str]]:
    """Return our spelling of each text that has one, the complaint about each that has two, and how they were read."""
    plain, clocked, how = {}, {}, []
    for text in texts:
        if _SERIAL.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * 86_400)
            plain[text] = str(_SERIAL_ORIGIN + timedelta(seconds=seconds))
            how = ["a spreadsheet's day numbers, from 1900"]
        elif len(text) <= _LONGEST:
            day, clock = _without_clock(" ".join(text.split()))
            if clock or not needs_time:
                clocked[text] = (day, clock)
    readings = {day: found for day in {day for day, _ in clocked.values()} if (found := _readings(day))}
    order, doubt = _order(readings, style)
    complaints = {}
    for text, (day, clock) in clocked.items():
        found = readings.get(day, {})
        if chosen := found.get("any") or found.get(order or ""):
            plain[text] = f"{chosen}{clock}"
        elif found:
            complaints[text] = f"{quoted(text)} is not a date {doubt}"
    if order and any("any" not in found for found in readings.values()):
        how.append(ORDERS[order])
    return plain, complaints, how


def _without_clock(text: str) -> tuple[str, str]:
    if not (match := _CLOCK.fullmatch(text)):
        return text, ""
    day, hour, minute, second, fraction, half, zone_hours, zone_minutes = match.groups()
    if half and int(hour) > 12:
        return text, ""
    hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
    zone = f"{zone_hours}:{zone_minutes or '00'}" if zone_hours else ""
    return day, f" {hours:02}:{minute}:{second or '00'}{(fraction or '').replace(',', '.')}{zone}"


def _readings(text: str) -> dict[str, date]:
    """Return the date under each order of day, month and year that fits. "any" means that the order is clear."""
    if re.fullmatch(r"(19|20)\d{6}(\.0+)?", text, re.ASCII):
        return _valid({"any": (text[:4], text[4:6], text[6:8])})
    parts = re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"(?<=\d)_?(st|nd|rd|th|er)(?=_)", "", normalised(text)))
    if len(parts) == 4 and len(parts[0]) >= 3 and any(day.startswith(parts[0]) for day in _WEEKDAYS.split()):
        parts = parts[1:]
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    if len(parts) != 3 or len(numbers) < 2:
        return {}
    if len(numbers) == 2:
        (word,) = set(parts) - set(numbers)
        months = [
            number
            for number, names in enumerate(_MONTHS, start=1)
            if len(word) >= 3 and any(name.startswith(word) for name in names.split())
        ]
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        return _valid({"any": (year, str(months[0]), day)}) if len(months) == 1 else {}
    first, second, third = numbers
    if len(first) == 4:
        return _valid({"any": (first, second, third)})
    return _valid({"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)})


def _valid(candidates: dict[str, tuple[str, str, str]]) -> dict[str, date]:
    found = {}
    for order, (year, month, day) in candidates.items():
        number = int(year)
        if len(year) == 2:
            number += 2000 if 2000 + number <= date.today().year + 1 else 1900
        if (len(year) == 4 or (len(year) == 2 and number >= 1950)) and max(len(month), len(day)) <= 2:
            try:
                found[order] = date(number, int(month), int(day))
            except ValueError:
                continue
    return found


def _order(readings: dict[str, dict[str, date]], style: Style) -> tuple[str | None, str]:
    """Return the one order that a column's dates are in, and what to say of those that it does not fit."""
    open_ones = [found for found in readings.values() if "any" not in found]
    fitting = [order for order in ORDERS if all(order in found for found in open_ones)]
    stored = [found["any"] for found in readings.values() if "any" in found]
    # A spreadsheet in another language turns 03/04 into the wrong date, and leaves 13/04 as text.
    is_half_converted = (
        style.is_typed
        and all(day.day <= 12 for day in stored)
        and any(day.day != day.month for day in stored)
        and all(len(found.keys() - {"ymd"}) == 1 for found in open_ones)
    )
    if is_half_converted and not style.dates:
        return None, (
            "like the others in its column, so the spreadsheet may have swapped their day and month. "
            "Check them, then give --dates dmy or --dates mdy."
        )
    if len(fitting) != 1 and style.dates:
        return style.dates, f"with --dates {style.dates}. Correct it, or the option."
    if not fitting:
        most = max(ORDERS, key=lambda order: sum(order in found for found in open_ones))
        return most, f"with its {ORDERS[most]}, as others in its column are. Write them all in one way."
    if all(len({found[order] for order in fitting}) == 1 for found in open_ones):
        return fitting[0], ""
    options = " or ".join(f"--dates {order} ({ORDERS[order]})" for order in fitting)
    return None, f"that can be read in one way, and its column does not show the order. Give {options}."
