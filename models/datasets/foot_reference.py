"""Stride lengths from a foot sensor: a reference that does not use the shank.

The foot does stand still, so the usual zero-velocity integration applies. Orientation comes from
the VQF filter, which shares no code with the shank method.
"""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation
from vqf import VQF

from gait_core.arrays import ACC, GRAVITY_MPS2, GYRO, Floats, magnitude, merge_spans, runs
from models.datasets.gait import RATE_HZ


def foot_strides(foot: Floats) -> pd.DataFrame:
    """One row a swing: its middle in seconds, and the distance between the rests around it."""
    speed_dps = uniform_filter1d(magnitude(foot[:, GYRO]), 9)
    moving = merge_spans(runs(speed_dps > 0.22 * np.percentile(speed_dps, 98)), 0.12 * RATE_HZ)
    moving = moving[np.diff(moving).ravel() > 0.25 * RATE_HZ]
    unrest = uniform_filter1d(speed_dps + 20 * np.abs(magnitude(foot[:, ACC]) - GRAVITY_MPS2), 9)
    rests = np.concatenate([[0], moving.ravel(), [len(foot)]]).reshape(-1, 2)
    gyro, acc = (np.ascontiguousarray(foot[:, part], float) for part in (GYRO, ACC))
    strapdown = VQF(1 / RATE_HZ, motionBiasEstEnabled=False, restBiasEstEnabled=False)
    attitude = Rotation.from_quat(
        [(strapdown.updateGyr(rate), strapdown.getQuat3D())[1] for rate in np.radians(gyro)],
        scalar_first=True,
    )
    # The filter's attitude holds at the end of a sample, the acceleration at its middle.
    fixed = (attitude * Rotation.from_rotvec(-np.radians(gyro) / RATE_HZ / 2)).apply(acc)

    rows = []
    for (a, b), (c, d) in pairwise(rests):
        a, d = max(a, b - 60), min(d, c + 60)
        if b - a < 8 or d - c < 8:
            continue
        first, last = a + unrest[a:b].argmin(), c + unrest[c:d].argmin()
        gravity = fixed[first:last].mean(axis=0)  # at rest at both ends, the rest averages to zero
        travel_m = np.cumsum(fixed[first:last] - gravity, axis=0).sum(axis=0) / RATE_HZ**2
        up = gravity / np.linalg.norm(gravity)
        rows.append(((b + c) / 2 / RATE_HZ, np.linalg.norm(travel_m - (travel_m @ up) * up)))
    return pd.DataFrame(rows, columns=["swing_s", "length_m"], dtype=float)
