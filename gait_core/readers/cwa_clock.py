"""True sample times from the time anchors in a CWA file's sectors.

The sensor samples on its own oscillator, up to 2.5 % off the nominal rate and wandering, so a
sample's time is interpolated between anchors and never computed from its number.
"""

from dataclasses import dataclass

import numpy as np

from gait_core.arrays import Floats, Ints, Mask

MOST_BREAKS = 100_000


@dataclass(frozen=True)
class SectorTimes:
    """Seconds since the format's epoch, on the device's clock."""

    first_s: Floats  # of the first sample of each row of the index
    last_s: Floats
    starts_run: Mask  # logging restarted here, or the clock jumped
    starts_stretch: Mask  # the same, or sectors are missing before this one


def jumps(first_s: Floats, samples: Floats | Ints, nominal_hz: Floats | float) -> Mask:
    """Does time advance from each row to the next by other than so many samples explain?"""
    expected_s = samples / np.asarray(nominal_hz)
    return np.abs(np.diff(first_s) - expected_s) > 0.05 + 3 / nominal_hz + 0.05 * expected_s


def sector_times(
    missing: Ints, count: Ints, anchor_s: Floats, anchor_offset: Ints, nominal_hz: float
) -> SectorTimes | None:
    """`missing` samples follow each row, by the sequence numbers; negative where they restart.

    None where the file has more than `MOST_BREAKS` breaks.
    """
    # Counting the missing samples makes a lost sector leave a hole, and shift nothing.
    advance = count[:-1] + np.maximum(missing, 0)
    first_index = np.concatenate([[0.0], np.cumsum(advance)])
    jumped = jumps(anchor_s - anchor_offset / nominal_hz, advance, nominal_hz)
    starts_run = np.concatenate([[True], (missing < 0) | jumped])
    if np.count_nonzero(jumped | (missing != 0)) > MOST_BREAKS:
        return None

    first_s, last_s = np.empty(len(count)), np.empty(len(count))
    edges = np.append(np.flatnonzero(starts_run), len(count))
    for run in map(slice, edges[:-1], edges[1:]):
        index = first_index[run]
        knots = _knots(index + anchor_offset[run], anchor_s[run], nominal_hz)
        first_s[run] = np.interp(index, *knots)
        last_s[run] = np.interp(index + count[run] - 1, *knots)
    return SectorTimes(first_s, last_s, starts_run, starts_run | np.append(True, missing > 0))


def _knots(index: Floats, time_s: Floats, nominal_hz: float) -> tuple[Floats, Floats]:
    """The anchors of one run, plus a far one at each end that continues the nearest slope."""
    # Without fractions of a second, short sectors share an anchor.
    new = np.append(
        True,
        (index[1:] > np.maximum.accumulate(index)[:-1])
        & (time_s[1:] > np.maximum.accumulate(time_s)[:-1]),
    )
    index, time_s = index[new], time_s[new]
    early = late = 1 / nominal_hz
    if len(index) > 1:
        early = (time_s[1] - time_s[0]) / (index[1] - index[0])
        late = (time_s[-1] - time_s[-2]) / (index[-1] - index[-2])
    far = 70_000  # samples: beyond any 16-bit anchor offset
    return (
        np.concatenate([[index[0] - far], index, [index[-1] + far]]),
        np.concatenate([[time_s[0] - far * early], time_s, [time_s[-1] + far * late]]),
    )
