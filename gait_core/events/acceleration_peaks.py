"""Contacts at the peaks of the resultant acceleration (Ruder 2025, 2.3.3).

Between two mid-swing peaks, the largest acceleration in the first half is the initial contact, and
the largest in the second half the final contact.
"""

from collections.abc import Sequence

import numpy as np

from gait_core.arrays import ACC, Floats, argmax_between, magnitude
from gait_core.events.contacts import Contacts, find_swings, low_passed
from gait_core.signals.body_frame import swing_rate_dps
from gait_core.signals.resampling import RATE_HZ

_LONGEST_HALF = 3 * RATE_HZ


def detect(bouts: Sequence[Floats]) -> list[Contacts]:
    return [_detect_one(bout) for bout in bouts]


def _detect_one(bout: Floats) -> Contacts:
    peaks = find_swings(low_passed(swing_rate_dps(bout))).peak
    resultant = magnitude(bout[:, ACC])
    halves = np.minimum(np.diff(peaks) // 2, _LONGEST_HALF)
    # Before the first swing and after the last, search as far as between the others.
    usual = int(np.median(halves)) if len(halves) else RATE_HZ // 2
    after = np.minimum(peaks + np.append(halves, usual)[: len(peaks)], len(bout))
    before = np.maximum(peaks - np.append(usual, halves)[: len(peaks)], 0)
    return Contacts(
        argmax_between(resultant, peaks, after) / RATE_HZ,
        argmax_between(resultant, before, peaks) / RATE_HZ,
    )
