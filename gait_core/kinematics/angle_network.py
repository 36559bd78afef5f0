"""What the joint-angle network reads, and running it over a bout. models/joint_angles.md is its card."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gait_core import networks
from gait_core.arrays import ACC, GRAVITY_MPS2, GYRO, Floats
from gait_core.kinematics.segments import integral, pitch_deg, turned_forward
from gait_core.signals.resampling import RATE_HZ, resample, to_rate

MODEL = "joint_angles"
NETWORK_HZ = 25
WINDOW = 96
SAGITTAL = ("hip_flexion_deg", "knee_flexion_deg", "ankle_dorsiflexion_deg")
OUTPUTS = (*SAGITTAL, "hip_adduction_deg", "knee_adduction_deg", "knee_rotation_deg")
CHANNELS_PER_SENSOR = 10  # for shank, thigh and foot in turn; all zero where a sensor is absent
_TYPICAL = np.array([3, 3, 3, 80, 60, 120, 0.5, 0.25], np.float32)
_TYPICAL_PITCH_DEG = 20
_WINDOWS_AT_ONCE = 64


def features(shank: Floats, thigh: Floats | None, foot: Floats | None) -> Floats:
    """From body-frame signals at 100 Hz to the network's input at 25 Hz."""
    own = _sensor_features(shank)
    others = [np.zeros_like(own) if s is None else _sensor_features(s) for s in (thigh, foot)]
    return np.hstack([own, *others])


def _sensor_features(signal: Floats) -> Floats:
    """Fusion and integration are done here, since a small network learns them badly."""
    pitch = pitch_deg(signal)
    acc = turned_forward(signal[:, ACC], pitch) - [0, 0, GRAVITY_MPS2]
    measured = np.column_stack([acc, signal[:, GYRO], integral(acc[:, ::2]), pitch])
    slow = to_rate(measured, RATE_HZ, NETWORK_HZ)
    compressed = np.arcsinh(slow[:, :-1] / _TYPICAL)
    present = np.ones(len(slow), np.float32)
    return np.column_stack([compressed, slow[:, -1] / _TYPICAL_PITCH_DEG, present])


def predict_deg(inputs: Floats, samples: int, model: str = MODEL) -> Floats:
    """`OUTPUTS` at 100 Hz. Windows overlap by half and fade into each other."""
    half = WINDOW // 2
    padded = np.pad(inputs, ((half, half + -len(inputs) % half), (0, 0)))
    windows = sliding_window_view(padded, WINDOW, axis=0)[::half].transpose(0, 2, 1)
    firsts = range(0, len(windows), _WINDOWS_AT_ONCE)
    angles = np.concatenate(
        [networks.run(model, windows[i : i + _WINDOWS_AT_ONCE]) for i in firsts]
    )
    fade = np.sin(np.linspace(0, np.pi / 2, half, dtype=np.float32))[:, None] ** 2
    blended = angles[:-1, half:] * (1 - fade) + angles[1:, :half] * fade
    joined = blended.reshape(-1, len(OUTPUTS))[: len(inputs)]
    return resample(joined, np.arange(samples) * NETWORK_HZ / RATE_HZ, 1)
