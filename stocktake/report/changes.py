"""A stock's latest figure in words, with its change since the year before, and whether that is more than noise."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from stocktake.contract.blocks import Trend
from stocktake.contract.reader import STALE
from stocktake.contract.text_tables import in_millions
from stocktake.contract.wording import figure
from stocktake.report import charts

_Row = Mapping[str, Any]
# Two years whose unsampled shares differ by more than this do not estimate the same thing.
_MOST_MISSING_GAP = 0.1
_VERDICTS = {
    "more than noise": "The change is more than the noise of sampling.",
    "within noise": "The change could be only the noise of sampling.",
    "not comparable": "The two years sampled different shares of the area, so the change may not be the stock's.",
    "not judged": "",
}


@dataclass(frozen=True)
class Latest:
    trend: Trend
    now: _Row  # In the unit that is shown.
    before: _Row | None  # The last earlier year that has an estimate.

    @classmethod
    def of(cls, trend: Trend) -> "Latest":
        *earlier, now = in_millions(trend.years).to_dicts()
        return cls(trend, now, next((row for row in reversed(earlier) if row["estimate"] is not None), None))

    @property
    def estimate(self) -> str:
        return figure(self.now["estimate"]) or "unknown"

    @property
    def interval(self) -> str:
        return "" if self.now["ci_high"] is None else f"{figure(self.now['ci_low'])} to {figure(self.now['ci_high'])}"

    @property
    def is_stale(self) -> bool:
        return STALE in self.now["flags"]

    @property
    def change(self) -> float | None:
        """Return the change as a share of the earlier figure."""
        if self.before is None or self.now["estimate"] is None or not self.before["estimate"]:
            return None
        return float(self.now["estimate"] / self.before["estimate"] - 1)

    @property
    def verdict(self) -> str:
        """Judge the change by the interval of a difference, made from the two intervals."""
        if self.before is None or self.now["estimate"] is None:
            return ""
        if abs((self.now.get(charts.MISSING) or 0) - (self.before.get(charts.MISSING) or 0)) > _MOST_MISSING_GAP:
            return "not comparable"
        lower, higher = sorted((self.before, self.now), key=lambda row: row["estimate"])
        if not self.trend.are_independent or lower["ci_high"] is None or higher["ci_low"] is None:
            return "not judged"
        margin = math.hypot(lower["ci_high"] - lower["estimate"], higher["estimate"] - higher["ci_low"])
        return "more than noise" if higher["estimate"] - lower["estimate"] > margin else "within noise"

    @property
    def picture(self) -> Markup:
        return charts.small_trend(self.trend.years)

    @property
    def sentence(self) -> str:
        now, subject = self.now, f"{self.trend.what} ({self.trend.source})"
        if now["estimate"] is None:
            return f"{subject} could not be estimated for {now['year']}."
        interval = self.interval and f", with a {100 * now['ci_level']:g}% interval of {self.interval}"
        sentences = [f"{subject} came to {self.estimate} {now['unit']} in {now['year']}{interval}."]
        if self.before is not None and (change := self.change) is not None:
            size = (
                f"{abs(change):.0%} {'more' if change > 0 else 'less'} than" if abs(change) >= 0.005 else "as much as"
            )
            sentences += [f"That is {size} in {self.before['year']}.", _VERDICTS[self.verdict]]
        elif self.before is not None and now["estimate"]:
            sentences.append(f"None was caught in {self.before['year']}.")
        sentences += ["This figure is stale."] * self.is_stale
        return " ".join(filter(None, sentences))
