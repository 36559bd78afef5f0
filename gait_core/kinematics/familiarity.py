"""Is this walking like what the joint-angle network learned from? If not, why not.

A network answers whatever it is given. So a few plain traits of the bout, and the shape of its
swings, are held against their range in the training data, which is stored beside the network.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from gait_core import networks
from gait_core.arrays import Floats, magnitude
from gait_core.errors import GaitChartError
from gait_core.events.contacts import Swings, find_swings, low_passed
from gait_core.kinematics.angle_network import MODEL
from gait_core.kinematics.segments import coupling
from gait_core.kinematics.spans import means_between
from gait_core.signals.body_frame import swing_rate_dps
from gait_core.signals.resampling import RATE_HZ

NO_STEPS = "No steps were found in the signal."
_THAN = "than in the walking that the model learned from."
_GRAVITY = "The shank sensor does not read gravity as it does in walking."
# trait: the reason if it is too low, and if it is too high; "" where that does no harm
REASONS = {
    "upward_mps2": (_GRAVITY, _GRAVITY),
    "swing_dps": (f"The leg swings more slowly {_THAN}", f"The leg swings faster {_THAN}"),
    "swing_s": (f"The swings are briefer {_THAN}", f"The swings last longer {_THAN}"),
    "oddness": ("", "The pattern of the steps is unlike the walking that the model learned from."),
    "thigh_coupling": ("The thigh sensor does not move with this shank.", ""),
    "foot_coupling": ("The foot sensor does not move with this shank.", ""),
}
_SHAPE_EDGES = np.linspace(-1, 2, 19)  # in swing times from the start of a swing


@dataclass(frozen=True)
class Familiar:
    mean_shape: Floats
    whitening: Floats  # turns a shape's difference from the mean into standard deviations
    limits: dict[str, list[float]]  # lowest and highest, by trait


def why_unfamiliar(shank: Floats, thigh: Floats | None, foot: Floats | None) -> str:
    """Empty if the body-frame signals are like the training data."""
    familiar = _load(path_beside(networks.model_path(MODEL)))
    measured = traits(shank, thigh, foot, familiar)
    for name, value in measured.items():
        (lowest, highest), (too_low, too_high) = familiar.limits[name], REASONS[name]
        if reason := too_low if value < lowest else too_high if value > highest else "":
            return reason
    return "" if measured else NO_STEPS


def traits(
    shank: Floats, thigh: Floats | None, foot: Floats | None, familiar: Familiar
) -> dict[str, float]:
    """Empty where the leg never swings."""
    swings = swings_of(shank)
    if not len(swings.peak):
        return {}
    distances = magnitude((swing_shapes(shank, swings) - familiar.mean_shape) @ familiar.whitening)
    measured = {
        "upward_mps2": float(shank[:, 2].mean()),
        "swing_dps": float(np.median(swing_rate_dps(shank)[swings.peak])),
        "swing_s": float(np.median(swings.end - swings.first)) / RATE_HZ,
        "oddness": float(np.median(distances)),
    }
    if thigh is not None:
        measured["thigh_coupling"] = coupling(thigh, "thigh", shank)
    if foot is not None:
        measured["foot_coupling"] = coupling(foot, "foot", shank)
    return measured


def swings_of(shank: Floats) -> Swings:
    """The swings that the signal holds with their surroundings, or all if there is none such."""
    swings = find_swings(low_passed(swing_rate_dps(shank)))
    length = swings.end - swings.first
    whole = (swings.first >= length) & (swings.end + length <= len(shank))
    if not whole.any():
        return swings
    return Swings(swings.first[whole], swings.peak[whole], swings.end[whole])


def swing_shapes(shank: Floats, swings: Swings) -> Floats:
    """The sagittal channels around each swing, freed of pace and size."""
    edges = np.outer(swings.end - swings.first, _SHAPE_EDGES).astype(float) + swings.first[:, None]
    shapes = means_between(shank[:, [0, 2, 4]], edges)
    shapes -= shapes.mean(axis=1, keepdims=True)
    return (shapes / (shapes.std(axis=1, keepdims=True) + 1e-6)).reshape(len(shapes), -1)


def path_beside(model: Path) -> Path:
    return model.with_name(f"{model.stem}_familiar.json")


@cache
def _load(path: Path) -> Familiar:
    if not path.exists():
        raise GaitChartError(f"{path.name} is missing. Training writes it beside the network.")
    stored = json.loads(path.read_text())
    return Familiar(np.array(stored["mean_shape"]), np.array(stored["whitening"]), stored["limits"])
