"""Shank signals with an activity for every sample."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from gait_core.arrays import GRAVITY_MPS2, GYRO, Floats, Ints, Mask, Side, magnitude
from gait_core.bouts.windows import Activity
from models.datasets import data_root
from models.datasets.split import Part, part_of

UNKNOWN = -1
CHANNELS = ["ax", "ay", "az", "gx", "gy", "gz"]
TO_SI = np.array([GRAVITY_MPS2] * 3 + [1] * 3, np.float32)

_EXERCISES = [
    "seated_knee_extension",
    "seated_trunk_bend",
    "supine_straight_leg_raise",
    "side_lying_leg_raise",
    "prone_leg_raise",
]
_NAMES = {
    Activity.STATIC: [
        *("standing", "sitting", "sitting_in_car", "up_by_elevator", "down_by_elevator"),
        *("resting_leg_sitting", "resting_leg_supine", "resting_leg_side_lying"),
        *("resting_leg_prone", "MakingACall", "HandsUp", "Aplausing", "Bending"),
    ],
    Activity.WALKING: ["treadmill_walking", "walking_grass", "Walking"],
    Activity.RUNNING: ["Jogging"],
    Activity.CYCLING: ["bicycling"],
    Activity.STAIRS_UP: ["going_up", "up_stairs", "GoUpstairs"],
    Activity.STAIRS_DOWN: ["going_down", "down_stairs", "GoDownstairs"],
    Activity.OTHER: ["sitting_down", "standing_up", "Hopping", "exercise", *_EXERCISES],
}
_CLASS_OF = {name: kind for kind, names in _NAMES.items() for name in [kind.name.lower(), *names]}
# These label a whole trial, the standing before and after included.
_TRIAL_LABELS = ["Walking", "Jogging", "GoUpstairs", "GoDownstairs", "Hopping"]
_MAY_HOLD_STEPS = ["OpeningDoor", "LyingDown_OnABed", "Sitting_GettingUpOnAChair"]
_STANDING_OR_WALKING = "standing_or_walking_solid_ground"
_SURELY_MOVING_DPS, _SURELY_STILL_DPS = 50, 10


@dataclass(frozen=True)
class Clip:
    dataset: str
    subject: str
    side: Side  # "right" where the set does not say
    rate_hz: float
    signal: Floats  # sensor frame
    truth: Ints  # the data set's own labels, for scoring; UNKNOWN where they do not say
    target: Ints  # for training: also model-labelled by amplitude, where the set's are ambiguous
    exercise: Mask
    impaired: bool


def activity_clips(*parts: Part) -> Iterator[Clip]:
    for listing in sorted((data_root() / "activity").glob("*/manifest.csv")):
        dataset = listing.parent.name
        for row in pd.read_csv(listing, dtype={"subject": str}).itertuples():
            if part_of(dataset, row.subject) not in parts:
                continue
            for _, piece in pd.read_parquet(listing.parent / row.file).groupby("segment"):
                signal = piece[CHANNELS].to_numpy(np.float32) * TO_SI
                names = piece["label"].astype(str)
                truth, target = _classes(names, rotation_rms_dps(signal, row.fs_hz))
                exercise = names.isin(["exercise", *_EXERCISES]).to_numpy()
                impaired = row.population == "stroke"
                yield Clip(
                    dataset,
                    row.subject,
                    "left" if row.side == "left" else "right",
                    row.fs_hz,
                    signal,
                    truth,
                    target,
                    exercise,
                    impaired,
                )


def rotation_rms_dps(signal: Floats, rate_hz: float, seconds: float = 2.0) -> Floats:
    power = uniform_filter1d(
        magnitude(signal[:, GYRO]).astype(float) ** 2, round(seconds * rate_hz)
    )
    return np.sqrt(np.maximum(power, 0))


def _classes(names: pd.Series, rms_dps: Floats) -> tuple[Ints, Ints]:
    moving, still = rms_dps > _SURELY_MOVING_DPS, rms_dps < _SURELY_STILL_DPS
    truth = names.map(_CLASS_OF).fillna(UNKNOWN).to_numpy(np.int8, copy=True)
    truth[names.isin(_TRIAL_LABELS).to_numpy() & ~moving] = UNKNOWN

    target = truth.copy()
    target[(names == _STANDING_OR_WALKING).to_numpy() & moving] = Activity.WALKING
    target[names.isin(_MAY_HOLD_STEPS).to_numpy() & ~moving] = Activity.OTHER
    target[(truth == Activity.STATIC) & (rms_dps > 30)] = UNKNOWN  # "standing" holds some steps
    target[still & (truth != Activity.OTHER)] = Activity.STATIC
    target[rms_dps < 3] = Activity.STATIC
    return truth, target
