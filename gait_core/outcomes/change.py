"""Is the change between two visits more than this patient's own day-to-day variation?"""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from gait_core.outcomes.catalogue import Metric
from gait_core.outcomes.estimates import LEAST_DAYS

BETTER, WORSE, UNCLEAR, TOO_LITTLE = "better", "worse", "no clear change", "too little data"
HIGHER, LOWER = "higher", "lower"  # for metrics that have no better direction
_NEVER_FLAGGED = "divergence_long"


class Value(NamedTuple):
    """One metric at one visit."""

    value: float = math.nan
    sd: float = math.nan
    number: int = 0  # of strides, walks or days
    se: float = math.nan
    days: int = 0
    missing: str = "it was not measured"
    method: str = ""

    @property
    def known(self) -> bool:
        return not math.isnan(self.value)

    @property
    def margin(self) -> float:
        """Half the width of the 95 % interval; NaN where too few days tell."""
        return t_critical(self.days - 1) * self.se if self.days >= LEAST_DAYS else math.nan


@dataclass(frozen=True)
class Change:
    verdict: str
    difference: float = math.nan
    margin: float = math.nan
    why: str = ""  # there is too little data

    def text(self, metric: Metric) -> str:
        """For example "+0.12 (+0.05 to +0.19)"."""
        difference = metric.number(self.difference, signed=True)
        if math.isnan(self.margin):
            return difference
        low, high = (metric.number(self.difference + s * self.margin, signed=True) for s in (-1, 1))
        return f"{difference} ({low} to {high})"


@cache
def t_critical(freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def compare(metric: Metric, before: Value, after: Value) -> Change:
    """A 95 % interval for the difference.

    The degrees of freedom are those of the shorter week, which keeps false verdicts under 5 %
    when the two weeks differ in length or in spread.
    """
    if not (before.known and after.known):
        return Change(
            TOO_LITTLE,
            why=after.missing if before.known else f"at the first visit {before.missing}",
        )
    if before.method != after.method:
        return Change(TOO_LITTLE, why="the visits were analysed with different methods")
    difference, days = after.value - before.value, min(before.days, after.days)
    if metric.key.startswith(_NEVER_FLAGGED):
        return Change(TOO_LITTLE, difference, why="this measure is not reliable enough to judge")
    if days < LEAST_DAYS or math.isnan(before.se + after.se):
        return Change(
            TOO_LITTLE, difference, why=f"it takes {LEAST_DAYS} valid days at both visits"
        )
    margin = t_critical(days - 1) * math.hypot(before.se, after.se)
    gain = {
        "higher": difference,
        None: difference,
        "lower": -difference,
        "zero": abs(before.value) - abs(after.value),
    }[metric.better]
    if abs(gain) <= margin:
        return Change(UNCLEAR, difference, margin)
    up, down = (BETTER, WORSE) if metric.better else (HIGHER, LOWER)
    return Change(up if gain > 0 else down, difference, margin)
