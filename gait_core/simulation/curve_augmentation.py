"""New walkers from a captured one: change the joint curves, then rebuild the leg from the hip down.

After Sharifi Renani 2023 (4.3.4): offset, magnitude warping and time warping. Departures: slow,
short-stepped and stiff-kneed gait are added; each joint draws its own offset; and the hip's path is
corrected so that the standing foot does not slide, which a shank sensor would feel.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from gait_core.arrays import Floats, magnitude
from gait_core.simulation.virtual_imu import SegmentMotion

OFFSET_SD_DEG = 5
WARP_SD = 0.2
WARP_KNOTS = 7


@dataclass(frozen=True)
class Leg:
    thigh: SegmentMotion
    shank: SegmentMotion
    foot: SegmentMotion

    @property
    def segments(self) -> tuple[SegmentMotion, SegmentMotion, SegmentMotion]:
        return self.thigh, self.shank, self.foot


def joint_curves_deg(leg: Leg) -> Floats:
    """Hip flexion (the thigh against the vertical), knee flexion and ankle dorsiflexion."""
    ups = (segment.orientation.as_matrix()[:, 2] for segment in leg.segments)
    thigh, shank, foot = (np.degrees(np.arctan2(up[:, 0], up[:, 2])) for up in ups)
    return np.column_stack([thigh, thigh - shank, foot - shank])


def offset(curves_deg: Floats, rng: np.random.Generator) -> Floats:
    return curves_deg + rng.normal(0, OFFSET_SD_DEG, curves_deg.shape[1])


def magnitude_warped(curves_deg: Floats, rng: np.random.Generator) -> Floats:
    return curves_deg * _distortion(len(curves_deg), rng)[:, None]


def warped_time(samples: int, rng: np.random.Generator) -> Floats:
    """Fractional sample numbers that run from the first to the last at a changing pace."""
    elapsed = np.cumsum(_distortion(samples, rng))
    return (elapsed - elapsed[0]) * (samples - 1) / (elapsed[-1] - elapsed[0])


def _distortion(samples: int, rng: np.random.Generator) -> Floats:
    knots = rng.normal(1, WARP_SD, WARP_KNOTS).clip(0.4)  # time must not run backwards
    return CubicSpline(np.linspace(0, samples - 1, WARP_KNOTS), knots)(np.arange(samples))


def stiffened(curves_deg: Floats, knee_bend: float, thigh_share: float = 0.0) -> Floats:
    """The knee bends `knee_bend` times as far from its straightest.

    The thigh gives up `thigh_share` of the lost bend; the shank swings less by the rest.
    """
    knee_deg = curves_deg[:, 1]
    lost_deg = (1 - knee_bend) * (knee_deg - np.percentile(knee_deg, 5))
    return curves_deg - np.outer(lost_deg, [thigh_share, 1, 0])


def retimed(leg: Leg, index: Floats) -> Leg:
    """The leg at fractional sample numbers."""

    def at(values: Floats) -> Floats:
        return CubicSpline(np.arange(len(values)), values)(index)

    def segment(motion: SegmentMotion) -> SegmentMotion:
        quaternions = motion.orientation.as_quat()
        flips = np.where((quaternions[1:] * quaternions[:-1]).sum(axis=1) < 0, -1, 1)
        quaternions[1:] *= np.cumprod(flips)[:, None]
        both = at(np.hstack([motion.position_m, quaternions]))
        return SegmentMotion(both[:, :3], Rotation.from_quat(both[:, 3:]))

    return Leg(*map(segment, leg.segments))


def posed(leg: Leg, curves_deg: Floats, travel: float = 1.0) -> Leg:
    """Forward kinematics with new joint curves, for a walker who goes `travel` times as far."""
    hip, knee, ankle = (curves_deg - joint_curves_deg(leg)).T
    changes_deg = hip, hip - knee, hip - knee + ankle
    thigh, shank, foot = (
        _pitched(segment.orientation, change_deg)
        for segment, change_deg in zip(leg.segments, changes_deg, strict=True)
    )
    hip_m = travel * leg.thigh.position_m
    knee_m = hip_m + thigh.apply(_bone_m(leg.thigh, leg.shank))
    ankle_m = knee_m + shank.apply(_bone_m(leg.shank, leg.foot))
    slide_m = _slide_m(ankle_m, travel * leg.foot.position_m)
    return Leg(
        SegmentMotion(hip_m - slide_m, thigh),
        SegmentMotion(knee_m - slide_m, shank),
        SegmentMotion(ankle_m - slide_m, foot),
    )


def _pitched(orientation: Rotation, forward_deg: Floats) -> Rotation:
    """A turn about the segment's own y axis, written out since scipy's product is slow."""
    x, y, z, w = orientation.as_quat().T
    sin, cos = np.sin(np.radians(-forward_deg / 2)), np.cos(np.radians(forward_deg / 2))
    turned = [x * cos - z * sin, y * cos + w * sin, z * cos + x * sin, w * cos - y * sin]
    return Rotation.from_quat(np.column_stack(turned))


def _bone_m(upper: SegmentMotion, lower: SegmentMotion) -> Floats:
    return upper.orientation.apply(lower.position_m - upper.position_m, inverse=True)


def _slide_m(ankle_m: Floats, captured_ankle_m: Floats) -> Floats:
    """How far the standing ankle has strayed from its captured path, carried on through swing."""
    speed = magnitude(np.gradient(captured_ankle_m, axis=0))
    standing = np.flatnonzero(speed <= max(0.1 * speed.max(), speed.min()))
    stray = np.gradient(ankle_m - captured_ankle_m, axis=0)[standing]
    carried = [np.interp(np.arange(len(speed)), standing, axis) for axis in stray.T]
    return np.cumsum(gaussian_filter1d(np.column_stack(carried), 4, axis=0), axis=0)


def augmented(leg: Leg, rng: np.random.Generator) -> Leg:
    """A random mix of all the changes, from brisk to four times slower."""
    curves_deg = joint_curves_deg(leg)
    slower, size = random_pace(rng)
    if rng.random() < 0.4:
        curves_deg = stiffened(curves_deg, rng.uniform(0.15, 0.9), rng.uniform(0, 0.35))
    if rng.random() < 0.5:
        curves_deg = magnitude_warped(curves_deg, rng)
    # Short steps shrink the thigh's swing more than the knee's, which must still lift the foot.
    curves_deg = curves_deg * size ** np.array([1, rng.uniform(0.3, 1), 0.7])
    if rng.random() < 0.3:
        curves_deg = offset(curves_deg, rng)
    samples = len(curves_deg)
    index = warped_time(samples, rng) if rng.random() < 0.5 else np.arange(samples)
    index = CubicSpline(np.arange(samples), index)(np.arange(0, samples - 1, 1 / slower))
    return retimed(posed(leg, curves_deg, size), index)


def random_pace(rng: np.random.Generator) -> tuple[float, float]:
    """How many times slower, and the relative size of the steps."""
    if rng.random() < 0.3:
        return float(np.exp(rng.uniform(np.log(1.2), np.log(4)))), rng.uniform(0.3, 0.9)
    return rng.uniform(0.85, 1.35), rng.uniform(0.65, 1.1)
