"""Hip, knee and ankle angles of one leg through one walking bout."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from gait_core.arrays import Floats, Side
from gait_core.kinematics.angle_network import SAGITTAL, features, predict_deg
from gait_core.kinematics.familiarity import why_unfamiliar
from gait_core.kinematics.segments import aligned, pitch_deg, why_misplaced
from gait_core.signals.resampling import RATE_HZ

KneeSource: TypeAlias = Literal["network", "fusion"]
SHORTEST_S = 2


@dataclass(frozen=True)
class Angles:
    degrees: dict[str, Floats]  # by the names in `SAGITTAL`, at 100 Hz
    knee_source: KneeSource
    unfamiliar: str  # empty, or the reason why `degrees` must not be shown


def estimate_angles(
    shank: Floats, thigh: Floats | None = None, foot: Floats | None = None, side: Side = "right"
) -> Angles:
    """`shank` is in the body frame; `thigh` and `foot` are as recorded, on the same samples."""
    signals = [signal for signal in (shank, thigh, foot) if signal is not None]
    if any(signal.shape != (len(shank), 6) for signal in signals):
        raise ValueError("Each signal needs six columns and as many rows as the shank's.")
    source: KneeSource = "network" if thigh is None else "fusion"
    if reason := _why_unusable(signals):
        return Angles(
            {n: np.full(len(shank), np.nan, np.float32) for n in SAGITTAL}, source, reason
        )

    thigh = None if thigh is None else aligned(thigh, "thigh", shank, side)
    foot = None if foot is None else aligned(foot, "foot", shank, side)
    predicted = predict_deg(features(shank, thigh, foot), len(shank))
    degrees = dict(zip(SAGITTAL, predicted.T, strict=False))
    if thigh is not None:
        degrees["knee_flexion_deg"] = _fused_knee_deg(shank, thigh, degrees["knee_flexion_deg"])
    why = why_misplaced(shank, thigh, foot) or why_unfamiliar(shank, thigh, foot)
    return Angles(degrees, source, why)


def _why_unusable(signals: list[Floats]) -> str:
    if len(signals[0]) < SHORTEST_S * RATE_HZ:
        return f"The walk lasts less than {SHORTEST_S} seconds."
    if not all(np.isfinite(signal).all() for signal in signals):
        return "The signal has gaps."
    # Some exports hold the sagittal channels only, which do not say which way is forward.
    if np.abs(signals[0][:, 3]).max() < 0.01:
        return "The shank sensor does not report rotation about all three axes."
    return ""


def _fused_knee_deg(shank: Floats, thigh: Floats, network_deg: Floats) -> Floats:
    """Fusion gives the curve but not its zero, since a bout need not hold a straight knee."""
    knee_deg = pitch_deg(thigh) - pitch_deg(shank)
    return (knee_deg + np.mean(network_deg - knee_deg)).astype(np.float32)
