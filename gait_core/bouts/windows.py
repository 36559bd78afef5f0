"""What the activity detectors share: their classes, their rate, and windows in their own frame."""

from enum import IntEnum

import numpy as np

from gait_core.arrays import ACC, GYRO, Floats, magnitude, unit

RATE_HZ = 25
SAMPLES_PER_LABEL = 8
LABEL_S = SAMPLES_PER_LABEL / RATE_HZ


class Activity(IntEnum):
    STATIC = 0
    WALKING = 1
    RUNNING = 2
    CYCLING = 3
    STAIRS_UP = 4
    STAIRS_DOWN = 5
    OTHER = 6


def label_count(samples: int) -> int:
    return -(-samples // SAMPLES_PER_LABEL)


def in_own_frame(windows: Floats) -> Floats:
    """Turn each (samples, 6) window so that z is up and y is its main axis of swing.

    The detectors can then run before the mounting is known. Samples count by how fast they
    rotate, so that the rest around a few steps does not tilt the frame.
    """
    acc, gyro = windows[..., ACC], windows[..., GYRO]
    weight = np.minimum(magnitude(gyro), 30) + 0.3
    up = unit((weight[:, None, :] @ acc)[:, 0] + np.array([0, 0, 1e-6], np.float32))
    level = np.eye(3, dtype=np.float32) - up[:, :, None] * up[:, None, :]
    spread = level @ (gyro.transpose(0, 2, 1) @ gyro + np.eye(3, dtype=np.float32)) @ level
    left = np.linalg.eigh(spread)[1][:, :, -1]
    # The swing is the brief, fast part of a stride, and is negative about y.
    about_left = (gyro @ left[:, :, None])[..., 0]
    left[(about_left * about_left * about_left).sum(axis=1) > 0] *= -1
    axes = np.stack([np.cross(left, up), left, up], axis=2)
    return (windows.reshape(len(windows), -1, 3) @ axes).reshape(windows.shape)
