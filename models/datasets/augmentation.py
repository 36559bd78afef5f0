"""Changes to real signals that a different walker, place or sensor would make."""

import numpy as np
from scipy.spatial.transform import Rotation
from vqf import offlineVQF

from gait_core.arrays import ACC, GRAVITY_MPS2, GYRO, Floats
from gait_core.signals.resampling import to_rate

MIRROR = np.array([1, -1, 1, -1, 1, -1], np.float32)


def orientation(signal: Floats, rate_hz: float) -> Rotation:
    """Sensor to world, by sensor fusion; the heading is arbitrary."""
    gyro, acc = (np.ascontiguousarray(signal[:, part], float) for part in (GYRO, ACC))
    fused = offlineVQF(np.radians(gyro), acc, None, 1 / rate_hz)
    return Rotation.from_quat(fused["quat6D"], scalar_first=True)


def gravity_mps2(signal: Floats, rate_hz: float) -> Floats:
    """The part of the accelerometer's reading that is gravity."""
    return orientation(signal, rate_hz).inv().apply([0, 0, GRAVITY_MPS2]).astype(np.float32)


def slowed(signal: Floats, rate_hz: float, factor: float) -> Floats:
    """The same movement, `factor` times slower: rates fall by it, accelerations by its square."""
    gravity = gravity_mps2(signal, rate_hz)
    acc = gravity + (signal[:, ACC] - gravity) / factor**2
    return to_rate(np.hstack([acc, signal[:, GYRO] / factor]), rate_hz, rate_hz * factor)


def lever_acceleration_mps2(gyro_dps: Floats, rate_hz: float, shift_m: Floats) -> Floats:
    """What a sensor would read in addition if it sat `shift_m` further along the same segment."""
    omega = np.radians(gyro_dps)
    x, y, z = shift_m
    tangential = np.gradient(omega, axis=0) @ (
        rate_hz * np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    )
    centripetal = omega * (omega @ shift_m)[:, None] - np.outer(
        (omega * omega).sum(axis=1), shift_m
    )
    return (tangential + centripetal).astype(np.float32)


def tilt(rng: np.random.Generator, sd_deg: float) -> Floats:
    """A small random rotation, as a matrix."""
    return (
        Rotation.from_rotvec(rng.normal(0, sd_deg, 3), degrees=True).as_matrix().astype(np.float32)
    )
