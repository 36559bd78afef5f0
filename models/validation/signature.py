"""The gait signature on real walks: the same person, other people, and a sensor taped on again."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation
from threadpoolctl import threadpool_limits

from gait_core.arrays import ACC, GYRO, SIDES, Floats, Side, unit
from gait_core.events import gyro_minima
from gait_core.signals.body_frame import align
from gait_core.signature import Baseline, fit_baseline, segment_frame, stride_patterns
from gait_core.simulation.virtual_imu import mounted
from gait_core.strides.measure import Bout, measure
from gait_core.strides.outliers import default_reasons
from models.datasets.augmentation import lever_acceleration_mps2
from models.datasets.gait import RATE_HZ, Trial, gait_trials
from models.datasets.split import part_of
from models.validation.result import Result

DATASET = "movingreality_stroke"
BASELINE_SAMPLES = 80 * RATE_HZ  # of a 120 s trial
SHIFT_M = 0.02
SENSOR_SETS = {"Shank": ["shank"], "Shank and back": ["shank", "lower_back"]}

Patterns = dict[str, Floats]

_SETUP = (
    "People after stroke with two 120 s trials from one session; each leg counts once. There are "
    "no second days here, so pieces of trials stand in for days, and real days will differ more. "
    "The baseline is the first 80 s of both trials, and the last 40 s are scored, with their own "
    "alignment. The cells are the percentage of strides outside the baseline: the mean over legs "
    "and, in brackets, the lowest and highest."
)


def results() -> list[Result]:
    people: dict[str, list[Trial]] = {}
    for trial in gait_trials(DATASET):
        people.setdefault(trial.subject, []).append(trial)
    with threadpool_limits(1):  # on matrices this small, more threads only wait for each other
        scores = pd.concat([leg_scores(people, side) for side in SIDES])
    return [
        Result(
            "Gait signature: the same person and other people",
            "real",
            f"{_SETUP} Feedback training lay between the two trials, so the second may truly "
            "differ from the first; in that row the first trial's halves are the baseline's days.",
            _table(scores[~scores["case"].str.startswith("Sensors")]),
        ),
        Result(
            "Gait signature: sensors taped on again",
            "virtual",
            "The same legs, baselines and scored strides, with each sensor's signal turned at "
            f"random, or also moved {SHIFT_M * 100:.0f} cm in a random direction on a rigid segment. "
            "Skin and muscle that move differently at the new place are not modelled.",
            _table(scores[scores["case"].str.startswith(("Sensors", "Same person"))]),
        ),
    ]


def leg_scores(people: dict[str, list[Trial]], side: Side) -> pd.DataFrame:
    """One row for each person with two trials, set of sensors and case."""
    rng = np.random.default_rng(0)

    def turned(signal: Floats) -> Floats:
        return mounted(signal, Rotation.random(rng=rng))

    def shifted(signal: Floats) -> Floats:
        moved, shift_m = signal.copy(), SHIFT_M * unit(rng.normal(size=3))
        moved[:, ACC] += lever_acceleration_mps2(signal[:, GYRO], RATE_HZ, shift_m)
        return moved

    def late(trials: list[Trial], retape: Callable[[Floats], Floats]) -> Patterns:
        pieces = [_changed(trial, lambda s: retape(s[BASELINE_SAMPLES:])) for trial in trials]
        return _joined([patterns_of(piece, side) for piece in pieces])

    ends = {person: late(trials, np.copy) for person, trials in people.items()}
    rows = []
    for person, trials in people.items():
        if len(trials) < 2:
            continue
        days = [patterns_of(_changed(t, lambda s: s[:BASELINE_SAMPLES]), side) for t in trials]
        first, second = (patterns_of(trial, side) for trial in trials)
        halves = [{k: np.array_split(v, 2)[half] for k, v in first.items()} for half in (0, 1)]
        retaped = {
            "Sensors turned": late(trials, turned),
            "Sensors moved and turned": late(trials, lambda s: turned(shifted(s))),
        }
        others = _joined([end for other, end in ends.items() if other != person])
        others = {name: strides[:: 1 + len(strides) // 200] for name, strides in others.items()}
        for label, sensors in SENSOR_SETS.items():
            baseline, first_only = _fit(days, sensors), _fit(halves, sensors)
            scores = {
                "Same person": baseline.compare(ends[person]).outside_pct,
                "Other people": baseline.compare(others).outside_pct,
                "Second trial against the first alone": first_only.compare(second).outside_pct,
                "Held-out half of the first trial": first_only.held_out_pct,
            } | {case: baseline.compare(p).outside_pct for case, p in retaped.items()}
            rows += [(part_of(DATASET, person), label, *score) for score in scores.items()]
    return pd.DataFrame(rows, columns=["part", "sensors", "case", "outside_pct"])


def patterns_of(trial: Trial, side: Side) -> Patterns:
    shank = align(trial.sensors[f"{side}_shank"], RATE_HZ, side)
    back = segment_frame(trial.sensors["lower_back"], shank, side, "lower_back")
    unclipped = np.empty(0, int)
    bout = Bout(0, 0, len(shank) / RATE_HZ, 0, shank, unclipped, unclipped)
    strides = measure([bout], gyro_minima.detect, sensor_height_m=0.35)
    kept = strides.table[default_reasons(strides) == ""]
    times_s = kept[["start_s", "final_contact_s", "end_s"]].to_numpy().T
    return {
        name: stride_patterns(signal, *times_s).astype(np.float16)
        for name, signal in (("shank", shank), ("lower_back", back))
    }


def _changed(trial: Trial, change: Callable[[Floats], Floats]) -> Trial:
    return replace(trial, sensors={site: change(s) for site, s in trial.sensors.items()})


def _joined(parts: list[Patterns]) -> Patterns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _fit(days: list[Patterns], sensors: list[str]) -> Baseline:
    day = np.repeat(np.arange(len(days)), [len(patterns["shank"]) for patterns in days])
    return fit_baseline({name: _joined(days)[name] for name in sensors}, day)


def _table(scores: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (sensors, case), group in scores.groupby(["sensors", "case"], sort=False):
        row = {"Sensors": sensors, "Scored": case}
        for who, legs in (("Test people", group[group["part"] == "test"]), ("Everyone", group)):
            pct = legs["outside_pct"]
            row[f"{who}, {len(legs)} legs (% outside)"] = (
                f"{pct.mean():.1f} ({pct.min():.0f} to {pct.max():.0f})"
            )
        rows.append(row)
    return pd.DataFrame(rows)
