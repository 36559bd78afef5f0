"""A motion-capture trial of the walking model, as a Vicon system would save it."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gait_core.arrays import Floats, Side
from gait_core.simulation.virtual_imu import RATE_HZ
from gait_core.simulation.walker import Gait, LegMotion, walk

_HALF_WIDTH_M = 0.09
_HEEL_M, _TOE_M = (-0.06, 0, -0.04), (0.13, 0, -0.05)  # from the ankle
_NOISE_M = 0.0005


def write_c3d(
    path: Path,
    gait: Gait,
    rng: np.random.Generator,
    strides: int = 6,
    processed: bool = False,
    treadmill: bool = False,
) -> pd.DataFrame:
    """Write `strides` straight strides a leg, and return the truth about them.

    A `processed` trial also holds the laboratory's events and knee angles.
    """
    import ezc3d

    legs = walk(replace(gait, turn_every=0), strides + 4, rng)
    # From within the swing before the first stride to just after the last: the cameras see
    # neither the start nor the stop.
    margin_s = 0.25 * gait.stride_time_s
    first = round((legs["left"].initial_contacts_s[1] - margin_s) * RATE_HZ)
    end = round((legs["right"].initial_contacts_s[strides + 1] + margin_s) * RATE_HZ)
    first_s, duration_s = first / RATE_HZ, (end - first) / RATE_HZ

    markers_m = _markers_m("left", legs["left"], 0)
    markers_m |= _markers_m("right", legs["right"], gait.step_share * gait.stride_length_m)
    markers_m["SACR"] = (markers_m["LHJC"] + markers_m["RHJC"]) / 2 + [-0.12, 0, 0.08]
    belt_mps = treadmill * np.array([gait.stride_length_m / gait.stride_time_s, 0, 0])
    belt_m = np.arange(end - first)[:, None] / RATE_HZ * belt_mps
    points = {
        label: 1000 * rng.normal(position_m[first:end] - belt_m, _NOISE_M)
        for label, position_m in markers_m.items()
    }
    c3d = ezc3d.c3d()
    for side, leg in legs.items() if processed else ():
        points[f"{side[0].upper()}KneeAngles"] = _knee_angles_deg(side, leg)[first:end]
        contacts_s = {"Foot Strike": leg.initial_contacts_s, "Foot Off": leg.final_contacts_s}
        for label, times_s in contacts_s.items():
            for time_s in times_s[(times_s > first_s) & (times_s < first_s + duration_s)]:
                c3d.add_event([0, time_s - first_s], side.title(), label)
    c3d["parameters"]["POINT"]["RATE"]["value"] = [RATE_HZ]
    c3d["parameters"]["POINT"]["UNITS"]["value"] = ["mm"]
    c3d["parameters"]["POINT"]["LABELS"]["value"] = list(points)
    c3d["data"]["points"] = np.stack(list(points.values())).transpose(2, 0, 1)
    with tempfile.TemporaryDirectory() as folder:  # ezc3d insists on its own file extension
        c3d.write(f"{folder}/trial.c3d")
        shutil.copyfile(f"{folder}/trial.c3d", path)

    truth = pd.concat([leg.strides[1 : strides + 1].assign(side=s) for s, leg in legs.items()])
    truth[["start_s", "final_contact_s", "end_s"]] -= first_s
    return truth.drop(columns="turn_deg").sort_values("start_s", ignore_index=True)


def _markers_m(side: Side, leg: LegMotion, ahead_m: float) -> dict[str, Floats]:
    """The model walks both legs over the same footprints; here they are set apart."""
    shift_m = np.array([ahead_m, _HALF_WIDTH_M if side == "left" else -_HALF_WIDTH_M, 0])
    ankle_m = leg.foot.position_m
    markers_m = {
        "HJC": leg.thigh.position_m,
        "KNE": leg.shank.position_m,
        "ANK": ankle_m,
        "HEE": ankle_m + leg.foot.orientation.apply(_HEEL_M),
        "TOE": ankle_m + leg.foot.orientation.apply(_TOE_M),
    }
    return {side[0].upper() + part: position_m + shift_m for part, position_m in markers_m.items()}


def _knee_angles_deg(side: Side, leg: LegMotion) -> Floats:
    relative = (leg.thigh.orientation.inv() * leg.shank.orientation).as_euler("YXZ", degrees=True)
    inward = -1 if side == "left" else 1
    return relative * [1, inward, inward]
