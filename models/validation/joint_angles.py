"""Joint angles against fusion, markers and exact virtual truth, always beside the mean curve."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np
import pandas as pd

from gait_core import networks
from gait_core.arrays import Floats, runs
from gait_core.bouts.windows import Activity
from gait_core.events import gyro_minima
from gait_core.kinematics import estimate_angles
from gait_core.kinematics.accuracy import accuracy_path, sensors_name
from gait_core.kinematics.angle_network import MODEL, OUTPUTS, SAGITTAL, features, predict_deg
from gait_core.kinematics.angles import SHORTEST_S
from gait_core.kinematics.segments import HALF_TURN
from gait_core.signals.body_frame import align
from gait_core.signals.resampling import RATE_HZ, to_rate
from gait_core.simulation.curve_augmentation import joint_curves_deg, posed, stiffened
from gait_core.strides.measure import LONGEST_STRIDE_S, WAVEFORM_POINTS, stretched
from models.datasets import angle_examples
from models.datasets.activity import activity_clips
from models.datasets.gait import gait_datasets, gait_trials
from models.datasets.real_angles import MARKER_SET, LabelledLeg, fused_legs, marker_legs
from models.datasets.split import Part
from models.datasets.virtual_angles import Walk, captured_walks, sensed
from models.validation.result import Result

TARGET_DEG = 8
KNEE = OUTPUTS.index("knee_flexion_deg")
SENSOR_SETS = [(False, False), (False, True), (True, False), (True, True)]  # thigh, foot
COMPARED = {
    "Linear": "linear",
    "CNN-LSTM": "cnn_lstm",
    "BiLSTM": "bilstm",
    "BioMAT transformer": "biomat",
    "Shipped architecture, no augmentation": "without_augmentation",
    "Shipped architecture, no real signals": "without_real_signals",
}
MEAN_CURVE = "Mean curve"
BRACED = "atrophy"  # the one impaired walker with a thigh sensor

Estimator = Callable[[LabelledLeg], Floats]  # gives (strides, points, OUTPUTS)


def results() -> list[Result]:
    """Also rewrites the file of errors that the product shows beside its angles."""
    _write_accuracy()
    return [
        _against_fusion(),
        _against_markers(),
        _architectures(),
        _stiff_real(),
        _stiff_virtual(),
        _out_of_plane(),
        _withheld(),
    ]


@cache
def _real(part: Part) -> list[LabelledLeg]:
    return _with_strides(list(fused_legs(part)))


@cache
def _markers() -> list[LabelledLeg]:
    return list(marker_legs())


@cache
def _walks(part: Part) -> list[Walk]:
    return captured_walks(part)


def _virtual(part: Part, knee_bend: float = 1.0) -> list[LabelledLeg]:
    rng = np.random.default_rng(0)
    bent = [
        replace(w, leg=posed(w.leg, stiffened(joint_curves_deg(w.leg), knee_bend, 0.2)))
        for w in _walks(part)
    ]
    return _with_strides([sensed(walk, rng) for walk in bent])


def _with_strides(legs: list[LabelledLeg]) -> list[LabelledLeg]:
    return [leg for leg in legs if len(_reference(leg))]


def _by_stride(leg: LabelledLeg, angles_deg: Floats) -> Floats:
    """Cut by the rule-based contacts, so that retraining the contact network changes nothing here."""
    contacts_s = gyro_minima.detect([leg.shank])[0].initial_s
    is_stride = np.diff(contacts_s) <= LONGEST_STRIDE_S
    start_s, end_s = contacts_s[:-1][is_stride], contacts_s[1:][is_stride]
    return np.stack([stretched(a, start_s, end_s, WAVEFORM_POINTS) for a in angles_deg.T], axis=-1)


@cache
def _reference(leg: LabelledLeg) -> Floats:
    return _by_stride(leg, leg.angles_deg)


@cache
def _product(thigh: bool = False, foot: bool = False) -> Estimator:
    @cache
    def estimate(leg: LabelledLeg) -> Floats:
        angles = estimate_angles(
            leg.shank, leg.thigh if thigh else None, leg.foot if foot else None
        )
        return _by_stride(leg, np.column_stack([angles.degrees[name] for name in SAGITTAL]))

    return estimate


def _network(model: str = MODEL) -> Estimator:
    return lambda leg: _by_stride(
        leg, predict_deg(features(leg.shank, None, None), len(leg.shank), model)
    )


@cache
def _mean_curve(real: bool = True) -> Estimator:
    """The training people's average stride, laid over each detected stride."""
    people = defaultdict(list)
    for leg in _real("train") if real else _virtual("train"):
        people[leg.subject].append(_reference(leg).mean(axis=0))
    each = np.ma.masked_invalid([np.mean(own, axis=0) for own in people.values()])
    curve = each.mean(axis=0).filled(np.nan)
    return lambda leg: np.tile(curve, (len(_reference(leg)), 1, 1))


def _strides(legs: list[LabelledLeg], estimator: Estimator, angle: int = KNEE) -> pd.DataFrame:
    """One row a stride that has a reference."""
    tables = []
    for number, leg in enumerate(legs):
        true = _reference(leg)[..., angle].astype(float)
        if np.isnan(true).all():
            continue
        found = np.where(np.isnan(true), np.nan, estimator(leg)[..., angle].astype(float))
        columns = {
            "leg": number,
            "subject": leg.subject,
            "square": np.nanmean((found - true) ** 2, axis=1),
            "offset": np.nanmean(found - true, axis=1),
            "true_peak": np.nanmax(true, axis=1),
            "peak": np.nanmax(found, axis=1),
            "true_excursion": np.nanmax(true, axis=1) - np.nanmin(true, axis=1),
            "excursion": np.nanmax(found, axis=1) - np.nanmin(found, axis=1),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables)


def _errors(legs: list[LabelledLeg], estimator: Estimator, angle: int = KNEE) -> dict[str, float]:
    """Each leg counts once. "Level" errors are what is left without the leg's mean offset."""
    each = _strides(legs, estimator, angle).groupby("leg").mean(numeric_only=True)
    peak = each["peak"] - each["true_peak"]
    return {
        "curve": each["square"].mean() ** 0.5,
        "level_curve": (each["square"] - each["offset"] ** 2).mean() ** 0.5,
        "offset": _rms(each["offset"]),
        "peak": _rms(peak),
        "level_peak": _rms(peak - each["offset"]),
        "excursion": _rms(each["excursion"] - each["true_excursion"]),
        "peak_r": each["peak"].corr(each["true_peak"]) if each["peak"].std() > 0.01 else np.nan,
    }


def _rms(values: pd.Series) -> float:
    return float((values**2).mean() ** 0.5)


def _people(legs: list[LabelledLeg]) -> str:
    return f"{len({leg.subject for leg in legs})} people ({len(legs)} walks of one leg)"


@cache
def _showable(thigh: bool, foot: bool) -> list[str]:
    legs = _real("validation")
    return [
        name
        for angle, name in enumerate(SAGITTAL)
        if _errors(legs, _product(thigh, foot), angle)["curve"]
        < min(TARGET_DEG, _errors(legs, _mean_curve(), angle)["curve"])
    ]


def _write_accuracy() -> None:
    alone = _errors(_real("test"), _product())
    # Only markers can judge the fused curve, and only standing can judge its zero.
    shape = _errors(_markers(), _product(thigh=True))
    zero_deg = _errors(_real("test"), _product(thigh=True))["offset"]
    errors = {
        "network": (alone["curve"], alone["peak"], alone["excursion"]),
        "fusion": (
            np.hypot(shape["level_curve"], zero_deg),
            np.hypot(shape["level_peak"], zero_deg),
            shape["excursion"],
        ),
    }
    names = "curve_deg", "peak_deg", "excursion_deg"
    measured = {
        "model_version": networks.model_version(MODEL),
        "knee_error": {
            source: {name: round(float(value), 1) for name, value in zip(names, own, strict=True)}
            for source, own in errors.items()
        },
        "showable": {sensors_name(*sensors): _showable(*sensors) for sensors in SENSOR_SETS},
    }
    accuracy_path().write_text(json.dumps(measured, indent=1) + "\n")


def _against_fusion() -> Result:
    everyone, rows = _real("test"), []
    unbraced = [leg for leg in everyone if leg.subject != BRACED]
    cases = [("All", everyone, sensors) for sensors in [None, *SENSOR_SETS]]
    cases += [("Without braces", unbraced, sensors) for sensors in [None, SENSOR_SETS[0]]]
    for people, legs, sensors in cases:
        estimator = _mean_curve() if sensors is None else _product(*sensors)
        hip, knee, ankle = (_errors(legs, estimator, angle) for angle in range(len(SAGITTAL)))
        shown = [] if sensors is None else _showable(*sensors)
        rows.append(
            {
                "People": people,
                "From": MEAN_CURVE if sensors is None else sensors_name(*sensors).capitalize(),
                "Knee RMSE (°)": round(knee["curve"], 1),
                "Peak flexion error (°)": round(knee["peak"], 1),
                "Excursion error (°)": round(knee["excursion"], 1),
                "Peak flexion r": round(knee["peak_r"], 2),
                "Hip RMSE (°)": round(hip["curve"], 1),
                "Ankle RMSE (°)": round(ankle["curve"], 1),
                "Shown": ", ".join(name.split("_")[0] for name in shown),
            }
        )
    return Result(
        "Joint angles",
        "real",
        f"Marpino test set: {_people(everyone)}, one with sticks and braces; every walk is scored. The "
        "reference is model-labelled: fusion of thigh, shank and foot sensors, zeroed in standing. "
        "Where the estimate reads the same two sensors, its error is little more than that of the "
        "zero. Peak and excursion errors are root mean squares over the legs' averages. An angle is "
        f"shown if, on the validation people, it beats the mean curve and stays under {TARGET_DEG}°.",
        pd.DataFrame(rows),
    )


def _against_markers() -> Result:
    estimators = {
        MEAN_CURVE: _mean_curve(),
        "Shank": _product(),
        "Shank + foot": _product(foot=True),
        "Shank + thigh (fusion)": _product(thigh=True),
    }
    rows = [
        {
            "From": name,
            "Knee RMSE (°)": errors["curve"],
            "Without each leg's offset (°)": errors["level_curve"],
            "Excursion error (°)": errors["excursion"],
        }
        for name, estimator in estimators.items()
        for errors in [_errors(_markers(), estimator)]
    ]
    return Result(
        "Knee flexion against markers",
        "real",
        f"Tan's treadmill sample, used neither to train nor to choose: {_people(_markers())}. The "
        "marker angle is model-labelled and has no standing zero: it reads about 10° at its lowest, "
        "which counts as error in the first column. Separate steps were joined over short gaps.",
        pd.DataFrame(rows).round(1),
    )


def _architectures() -> Result:
    varied = angle_examples.virtual("test", True, np.random.default_rng(0))
    sets = {
        "Real, validation (°)": (_real("validation"), "curve"),
        "Real, test (°)": (_real("test"), "curve"),
        "Real, test, peak flexion (°)": (_real("test"), "peak"),
        "Markers, without offset (°)": (_markers(), "level_curve"),
        "Virtual test people, augmented (°)": (_with_strides(list(islice(varied, 150))), "curve"),
    }
    estimators = {MEAN_CURVE: _mean_curve()}
    for label, name in COMPARED.items():
        model = f"comparisons/{MODEL}_{name}"
        shipped = networks.model_version(model) == networks.model_version(MODEL)
        estimators[label + " (shipped)" * shipped] = _network(model)
    rows = [
        {"Model": label}
        | {name: _errors(legs, estimator)[key] for name, (legs, key) in sets.items()}
        for label, estimator in estimators.items()
    ]
    return Result(
        "Joint-angle networks compared",
        "real",
        "Knee flexion RMSE from the shank alone, after the same number of training steps and one "
        "seed each. The choice was made on the validation people's real and virtual signals, both "
        "augmented, and simulated walkers. The last column is virtual: it includes slow and stiff gait.",
        pd.DataFrame(rows).round(1),
    )


def _peaks(legs: list[LabelledLeg], estimator: Estimator) -> pd.DataFrame:
    usual = _strides(legs, _mean_curve())["square"].to_numpy()
    return _strides(legs, estimator).assign(usual_square=usual)


def _peak_row(strides: pd.DataFrame) -> dict[str, float]:
    return {
        "Strides": len(strides),
        "People": strides["subject"].nunique(),
        "Reference peak (°)": strides["true_peak"].mean(),
        "Estimated peak (°)": strides["peak"].mean(),
        "Knee RMSE (°)": strides["square"].mean() ** 0.5,
        "Mean curve RMSE (°)": strides["usual_square"].mean() ** 0.5,
    }


def _stiff_real() -> Result:
    strides = _peaks(_real("test"), _product())
    labels = ["Peak under 35°", "Peak 35 to 50°", "Peak 50 to 60°", "Peak over 60°"]
    band = pd.cut(strides["true_peak"].to_numpy(), [-np.inf, 35, 50, 60, np.inf], labels=labels)
    groups = {label: strides[band == label] for label in labels}
    groups["The walker with braces"] = strides[strides["subject"] == BRACED]
    return Result(
        "Is a stiff knee seen as stiff?",
        "real",
        "The Marpino test people's strides from the shank alone, grouped by the reference's peak "
        "flexion. The lowest peaks are mostly those of the walker with braces. Nobody is known "
        "to have a knee replacement.",
        pd.DataFrame(
            [{"Group": k} | _peak_row(own) for k, own in groups.items() if len(own)]
        ).round(1),
    )


def _stiff_virtual() -> Result:
    rows = [
        {"Knee bend kept (%)": round(100 * bend)}
        | _peak_row(_peaks(_virtual("test", bend), _network()))
        for bend in (1, 0.75, 0.5, 0.25)
    ]
    return Result(
        "A knee made stiff",
        "virtual",
        "The motion-capture test people with their knee curves scaled down at an unchanged cadence, "
        "from a virtual shank sensor alone. Training stiffened other people in the same way.",
        pd.DataFrame(rows).round(1),
    )


def _out_of_plane() -> Result:
    legs = _virtual("test")
    rows = [
        {
            "Angle": name.removesuffix("_deg").replace("_", " ").capitalize(),
            "Shank RMSE (°)": _errors(legs, _network(), angle)["curve"],
            "Mean curve RMSE (°)": _errors(legs, _mean_curve(real=False), angle)["curve"],
        }
        for angle, name in enumerate(OUTPUTS)
    ]
    return Result(
        "Angles in all three planes",
        "virtual",
        f"Motion-capture test set: {_people(legs)}. No real signal here has a frontal or transverse "
        "reference, so those angles cannot be shown to beat the mean curve and are never reported.",
        pd.DataFrame(rows).round(1),
    )


def _bouts() -> Iterator[tuple[str, Floats]]:
    """Up to 20 s at a time of people who were not trained on, then things that are not walking."""
    longest, walking = 20 * RATE_HZ, []
    for dataset in sorted(set(gait_datasets()) - {MARKER_SET}):
        for trial in gait_trials(dataset, "validation", "test"):
            for side in trial.sides_with("shank"):
                signal = trial.sensors[f"{side}_shank"][:longest]
                if len(signal) >= SHORTEST_S * RATE_HZ and signal.any(axis=0).all():
                    walking.append(align(signal, RATE_HZ, side))
                    yield f"Walking: {dataset}", walking[-1]
    yield from ((f"Walking: {MARKER_SET}", leg.shank) for leg in _markers())
    for clip in activity_clips("validation", "test"):
        for kind in sorted(set(Activity) - {Activity.STATIC}):
            spans = runs(clip.truth == kind)
            for first, end in spans[spans[:, 1] - spans[:, 0] > 4 * clip.rate_hz][:1]:
                signal = to_rate(clip.signal[first:end], clip.rate_hz, RATE_HZ)[:longest]
                name = f"Not level walking: {kind.name.lower().replace('_', ' ')}"
                if kind == Activity.WALKING:
                    name = f"Walking: {clip.dataset}"
                yield name, align(signal, RATE_HZ, clip.side)
    rng = np.random.default_rng(0)
    for signal in walking[:: max(1, len(walking) // 40)]:
        yield "Nonsense: samples shuffled", rng.permutation(signal)
        yield (
            "Nonsense: played backwards",
            signal[::-1] * np.array([1, 1, 1, -1, -1, -1], np.float32),
        )
        yield "Nonsense: back to front", signal * HALF_TURN


def _withheld() -> Result:
    fired = pd.DataFrame(
        [(name, bool(estimate_angles(signal).unfamiliar)) for name, signal in _bouts()],
        columns=["Signals", "withheld"],
    ).groupby("Signals")["withheld"]
    table = pd.DataFrame({"Bouts": fired.size(), "Withheld (%)": (100 * fired.mean()).round()})
    return Result(
        "How often angles are withheld",
        "real",
        "Validation and test people, up to 20 s a bout, from the shank alone. Sets with sagittal channels "
        "only are always withheld and are left out. Stairs that pass are not caught by this check: "
        "the activity network has to keep them out.",
        table.sort_index(ascending=False).reset_index(),
    )


if __name__ == "__main__":
    for result in results():
        print(f"\n{result.title} ({result.basis})\n{result.table.to_string(index=False)}")
