"""Rhythmic movements that are not walking, and that a detector could take for it."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from gait_core.arrays import Floats
from gait_core.simulation.virtual_imu import RATE_HZ, SegmentMotion, from_yaw_pitch_roll
from gait_core.simulation.walker import SHANK_M, THIGH_M


def knee_exercise(seconds: float, rng: np.random.Generator) -> SegmentMotion:
    """One of the usual exercises after knee surgery, at a random size and tempo."""
    effort = (1 - np.cos(_phase(seconds, rng.uniform(1.0, 6.0), rng))) / 2
    hold = rng.uniform(0.5, 4)  # larger rests longer at both ends
    effort = 0.5 + np.tanh(hold * (2 * effort - 1)) / (2 * np.tanh(hold))
    moved = effort * rng.uniform(15, 80)
    still = np.zeros_like(moved)
    # Forward angles of thigh and shank from hanging straight down, and whether the foot is planted.
    thigh_deg, shank_deg, planted = [
        (still + 90, moved - rng.uniform(0, 30), False),  # seated knee extension
        (still + 90, moved - moved.mean(), False),  # swinging the leg from a bench
        (90 + moved * 0.7, 90 - moved * 0.7, False),  # heel slide, lying
        (90 + moved * 0.6, 90 + moved * 0.6, False),  # straight leg raise
        (still, -moved, False),  # standing hamstring curl
        (moved * 0.4 - 10, moved * 0.4 - 10, False),  # standing leg swing
        (moved, -moved * 0.4, True),  # squat, or sit to stand
    ][rng.integers(7)]
    shank = _swaying(shank_deg, rng)
    if planted:
        return SegmentMotion(shank.apply([0, 0, SHANK_M]), shank)
    return SegmentMotion(_swaying(thigh_deg, rng).apply([0, 0, -THIGH_M]), shank)


def cycling(seconds: float, rng: np.random.Generator) -> SegmentMotion:
    """A leg between a saddle and a pedal, upright or recumbent, at 25 to 100 turns a minute."""
    crank = _phase(seconds, 60 / rng.uniform(25, 100), rng)
    distance_m, lean = rng.uniform(0.52, 0.65), np.radians(rng.choice([12, 20, 28, 70]))
    crank_m = rng.uniform(0.11, 0.17)
    forward_m = distance_m * np.sin(lean) + crank_m * np.sin(crank)
    down_m = distance_m * np.cos(lean) - crank_m * np.cos(crank)
    towards_pedal = np.arctan2(forward_m, down_m)
    half_bend = np.arccos(np.hypot(forward_m, down_m) / (THIGH_M + SHANK_M))
    thigh = _swaying(np.degrees(towards_pedal + half_bend), rng)
    shank = _swaying(np.degrees(towards_pedal - half_bend), rng)
    return SegmentMotion(thigh.apply([0, 0, -THIGH_M]), shank)


def arm_swing(seconds: float, rng: np.random.Generator) -> SegmentMotion:
    """The forearm of someone who walks: what a sensor worn on the wrist would ride on."""
    stride = _phase(seconds, rng.uniform(0.9, 1.5), rng)
    size = 1 + 0.25 * _wander(len(stride), 150, rng)
    swing_deg = (
        rng.uniform(5, 35) * size * (np.sin(stride) + rng.normal(0, 0.06) * np.sin(2 * stride))
    )
    forearm_deg = swing_deg * rng.uniform(1, 1.5) + rng.uniform(0, 30)
    twist_deg = rng.uniform(0, 20) * np.sin(stride + rng.uniform(0, 2 * np.pi))
    forearm = _swaying(forearm_deg, rng) * Rotation.from_rotvec(
        np.outer(np.radians(twist_deg), [0, 0, 1])
    )
    step = 2 * stride + rng.uniform(0, 2 * np.pi)
    bounce = np.sin(step) + 0.06 * np.sin(2 * step + rng.uniform(0, 6)) + 0.01 * np.sin(3 * step)
    shoulder_m = bounce[:, None] * np.array([0.004, 0, rng.uniform(0.005, 0.022)])
    return SegmentMotion(shoulder_m + _swaying(swing_deg, rng).apply([0, 0, -0.42]), forearm)


def _phase(seconds: float, period_s: float, rng: np.random.Generator) -> Floats:
    samples = round(seconds * RATE_HZ)
    tempo = np.exp(0.06 * _wander(samples, period_s * RATE_HZ, rng)) / period_s
    return 2 * np.pi * np.cumsum(tempo) / RATE_HZ


def _wander(samples: int, smoothness: float, rng: np.random.Generator) -> Floats:
    """Smooth noise of unit size."""
    noise = gaussian_filter1d(rng.standard_normal(samples), smoothness, truncate=6, mode="wrap")
    return noise * np.sqrt(2 * np.sqrt(np.pi) * smoothness)


def _swaying(forward_deg: Floats, rng: np.random.Generator) -> Rotation:
    yaw, pitch, roll = (rng.uniform(0.1, 1) * _wander(len(forward_deg), 20, rng) for _ in range(3))
    return from_yaw_pitch_roll(*np.radians([yaw, pitch / 3 - forward_deg, roll]))
