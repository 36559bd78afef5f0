"""Find the lab walk that opens a recording: quiet standing, then a minute to and fro."""

from dataclasses import dataclass

import numpy as np

from gait_core.arrays import ACC, GYRO, Floats, merge_spans, runs, unit
from gait_core.signals.calibration import Calibration
from gait_core.signals.movement import MOVING_DPS, rotation_dps
from gait_core.signals.summaries import Seconds

PROTOCOL_S = 60
SHORTEST_S = 45
SEARCHED_S = 2 * 3600  # from the first walking
LONGEST_PAUSE_S = 4  # a slow turn at the end of the walkway
STANDING_S = 15
STANDING_WITHIN_S = 180
UPRIGHT_DEG = 25


@dataclass(frozen=True)
class LabWalk:
    start_s: float
    end_s: float
    up: Floats  # gravity in the quiet standing before it, in the sensor frame
    half_turns: int


def find_lab_walk(seconds: Seconds, calibration: Calibration, walking_s: Floats) -> LabWalk | None:
    """The first walk that follows quiet standing and goes to and fro.

    Without turns (a treadmill, a long corridor) it is taken only if it is the recording's first
    walk of any length, and lasts about a minute: a wrong lab walk is worse than none.
    """
    walks = merge_spans(walking_s, LONGEST_PAUSE_S)
    if len(walks) == 0:
        return None
    walks = walks[(walks[:, 0] < walks[0, 0] + SEARCHED_S) & (np.diff(walks).ravel() >= 20)]
    resting = seconds.recorded & (rotation_dps(seconds, calibration) < MOVING_DPS)
    straight = None
    for number, (start_s, end_s) in enumerate(walks.tolist()):
        length_s = end_s - start_s
        if not SHORTEST_S <= length_s <= 2.5 * PROTOCOL_S:
            continue
        means = calibration.apply(seconds.mean[int(start_s) : int(end_s)])
        walking_up = unit(means[:, ACC].mean(axis=0))
        up = _standing_before(int(start_s), seconds, calibration, resting, walking_up)
        if up is None:
            continue
        if length_s > 1.25 * PROTOCOL_S:  # the fast walk followed without a pause
            end_s = start_s + PROTOCOL_S
        found = LabWalk(start_s, end_s, up, _half_turns(means[:, GYRO] @ walking_up))
        if found.half_turns >= 2:
            return found
        if number == 0 and length_s <= 1.25 * PROTOCOL_S:
            straight = found
    return straight


def _standing_before(
    start: int, seconds: Seconds, calibration: Calibration, resting: np.ndarray, walking_up: Floats
) -> Floats | None:
    before = slice(max(start - STANDING_WITHIN_S, 0), start)
    gravity = unit(calibration.apply(seconds.mean[before])[:, ACC])
    upright = gravity @ walking_up > np.cos(np.radians(UPRIGHT_DEG))
    spells = runs(resting[before] & upright)
    spells = spells[spells[:, 1] - spells[:, 0] >= STANDING_S]
    return unit(gravity[slice(*spells[-1])].mean(axis=0)) if len(spells) else None


def _half_turns(turning_dps: Floats) -> int:
    """Count the times that the heading changes by most of 180° within six seconds."""
    turned_deg = np.convolve(turning_dps - np.median(turning_dps), np.ones(6), "same")
    return len(runs(np.abs(turned_deg) > 110))
