"""How far off the angles were on unseen people. The validation writes this beside the network."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gait_core import networks
from gait_core.errors import GaitChartError
from gait_core.kinematics.angle_network import MODEL
from gait_core.kinematics.angles import KneeSource


@dataclass(frozen=True)
class KneeError:
    """Root mean squares over legs; peak and excursion are those of a leg's average stride."""

    curve_deg: float
    peak_deg: float
    excursion_deg: float


def knee_error(source: KneeSource) -> KneeError:
    return KneeError(**_measured()["knee_error"][source])


def showable_angles(thigh: bool = False, foot: bool = False) -> tuple[str, ...]:
    """The keys of `Angles.degrees` that are good enough for a clinician, given these sensors."""
    return tuple(_measured()["showable"][sensors_name(thigh, foot)])


def sensors_name(thigh: bool, foot: bool) -> str:
    return "shank" + " + thigh" * thigh + " + foot" * foot


def accuracy_path() -> Path:
    return networks.model_path(MODEL).with_name(f"{MODEL}_accuracy.json")


def _measured() -> dict[str, Any]:
    path = accuracy_path()
    measured = json.loads(path.read_text()) if path.exists() else {}
    if measured.get("model_version") != networks.model_version(MODEL):
        raise GaitChartError(
            "The error of this joint-angle network has not been measured. "
            "Run `python -m models.validation.joint_angles`."
        )
    return measured
