"""When the sensor was on the leg, from movement and temperature.

The limits below are design choices. No labelled week was available to tune them on.
"""

import numpy as np

from gait_core.arrays import Floats, Ints, Mask, mask_of, runs
from gait_core.signals.summaries import Seconds

STILL_AND_COLD_S = 30 * 60
STILL_WHATEVER_THE_TEMPERATURE_S = 3 * 3600
COLDER_THAN_WORN_C = 4.0
COLD_WITHOUT_WALKING_C = 26.0  # where no walking shows what "worn" reads on this sensor
HANDLING_S = 3600


def find_wear(seconds: Seconds, temperature: Floats, walking_s: Floats) -> Mask:
    """For each second, whether the sensor was worn."""
    total_s = len(seconds)
    walking = mask_of(np.rint(walking_s).astype(int), total_s)
    cold = _cold(temperature, walking)

    # Lost sectors must not break up a long stillness.
    still = runs(seconds.still | ~seconds.recorded)
    recorded_s = _count_in(still, seconds.recorded)
    # Two minutes before it moves again, no hand has warmed it yet.
    ends_cold = cold[np.maximum(still[:, 1] - 120, 0)]
    lies_unworn = (recorded_s >= STILL_WHATEVER_THE_TEMPERATURE_S) | (
        (recorded_s >= STILL_AND_COLD_S) & ends_cold
    )
    off = mask_of(still[lies_unworn], total_s)
    if not off.any():
        return seconds.recorded

    # In the post a sensor moves, but it stays cold.
    away = runs(off | (cold & ~walking))
    off = mask_of(away[_count_in(away, off) > 0], total_s)
    # Between two such times it was only handled, unless it walked or lasted.
    between = runs(~off)
    length_s = between[:, 1] - between[:, 0]
    handled = (_count_in(between, walking) == 0) & (length_s < HANDLING_S)
    never_warm = _count_in(between, cold) == length_s
    return seconds.recorded & ~off & ~mask_of(between[handled | never_warm], total_s)


def _cold(temperature: Floats, walking: Mask) -> Mask:
    if len(temperature) == 0:
        return np.zeros(len(walking), bool)
    celsius = np.interp(np.arange(len(walking)), *temperature.T)
    if walking.any():
        return celsius < np.median(celsius[walking]) - COLDER_THAN_WORN_C
    return celsius < COLD_WITHOUT_WALKING_C


def _count_in(spans: Ints, mask: Mask) -> Ints:
    total = np.append(0, np.cumsum(mask, dtype=np.int32))
    return total[spans[:, 1]] - total[spans[:, 0]]
