"""Contacts at the minima of the shank's angular rate around each swing (Romijnders 2023, 2.3.2).

Departures: the gyroscope's bias is already removed, so there is no high-pass filter, which would
bend strides of several seconds; and the minima need not pass −20 deg/s, as in slow gait they
often do not. The final contact found this way comes 20 to 60 ms before the foot leaves.
"""

from collections.abc import Sequence

import numpy as np

from gait_core.arrays import Floats, argmax_between
from gait_core.events.contacts import Contacts, find_swings, low_passed, refine_peak
from gait_core.signals.body_frame import swing_rate_dps
from gait_core.signals.resampling import RATE_HZ


def detect(bouts: Sequence[Floats]) -> list[Contacts]:
    return [_detect_one(low_passed(swing_rate_dps(bout))) for bout in bouts]


def _detect_one(rate_dps: Floats) -> Contacts:
    swings, depth = find_swings(rate_dps), -rate_dps
    last = len(rate_dps) - 1
    is_minimum = (depth[1:-1] >= depth[:-2]) & (depth[1:-1] > depth[2:])
    minima = np.append(np.flatnonzero(is_minimum) + 1, last)
    initial = minima[minima.searchsorted(np.minimum(swings.end, last))]

    # The deepest point shortly before the swing; "shortly" grows with the swing's own length.
    reach = np.clip(0.7 * (swings.end - swings.first), 0.15 * RATE_HZ, RATE_HZ).astype(int)
    earliest = np.maximum(swings.first - reach, np.append(0, initial + 1)[:-1])
    final = argmax_between(depth, np.minimum(earliest, swings.first), swings.first)
    return Contacts(
        refine_peak(depth, initial[initial < last]) / RATE_HZ,
        refine_peak(depth, final[final > 0]) / RATE_HZ,
    )
