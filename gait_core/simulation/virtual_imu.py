"""What a sensor would read on a moving body segment (Sharifi Renani 2023, chapter 4)."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from gait_core.arrays import GRAVITY_MPS2, Floats

RATE_HZ = 100
# Below the knee, on the front of the tibia: metres forward, left and up from the knee's centre.
BELOW_THE_KNEE_M = (0.04, 0.0, -0.10)


@dataclass(frozen=True)
class SegmentMotion:
    """A segment at `RATE_HZ`. The world's z is up; the segment's x is forward and y left."""

    position_m: Floats  # of its proximal joint
    orientation: Rotation  # segment to world


def virtual_imu(
    motion: SegmentMotion,
    offset_m: tuple[float, float, float] | Floats = BELOW_THE_KNEE_M,
    mounting: Rotation | None = None,
) -> Floats:
    """Signal of a sensor at `offset_m` from the joint. `mounting` turns segment into sensor axes."""
    to_world = motion.orientation.as_matrix()
    position_m = motion.position_m + to_world @ np.asarray(offset_m)
    acceleration = np.pad(np.diff(position_m, 2, axis=0), ((1, 1), (0, 0)), "edge") * RATE_HZ**2
    specific_force = np.einsum(
        "nji,nj->ni", to_world, acceleration + np.array([0, 0, GRAVITY_MPS2])
    )
    turn_deg = (motion.orientation[:-2].inv() * motion.orientation[2:]).as_rotvec(degrees=True)
    rate_dps = np.pad(turn_deg, ((1, 1), (0, 0)), "edge") * RATE_HZ / 2
    signal = np.hstack([specific_force, rate_dps]).astype(np.float32)
    return signal if mounting is None else mounted(signal, mounting)


def mounted(signal: Floats, mounting: Rotation) -> Floats:
    """The same signal from a sensor that is turned by `mounting`."""
    return (signal.reshape(-1, 3) @ mounting.as_matrix().T.astype(np.float32)).reshape(-1, 6)


def from_yaw_pitch_roll(yaw: Floats, pitch: Floats, roll: Floats) -> Rotation:
    """`Rotation.from_euler("ZYX", ...)` in radians, which is 30 times slower on long signals."""
    halves = np.array([yaw, pitch, roll]) / 2
    (cy, cp, cr), (sy, sp, sr) = np.cos(halves), np.sin(halves)
    x, y = cy * cp * sr - sy * sp * cr, cy * sp * cr + sy * cp * sr
    z, w = sy * cp * cr - cy * sp * sr, cy * cp * cr + sy * sp * sr
    return Rotation.from_quat(np.column_stack([x, y, z, w]))
