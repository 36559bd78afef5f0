"""Joint angles against fusion, markers and exact virtual truth, always beside the mean curve."""

import json
from functools import cache
from itertools import islice

import numpy as np
import pandas as pd

from gait_core import networks
from gait_core.kinematics.accuracy import accuracy_path, sensors_name
from gait_core.kinematics.angle_network import MODEL, OUTPUTS, SAGITTAL
from models.datasets import angle_examples
from models.datasets.real_angles import LabelledLeg
from models.validation.angle_scores import (
    Estimator,
    as_shipped,
    errors_of,
    legs_with_markers,
    mean_curve,
    of_network,
    real_legs,
    stride_errors,
    virtual_legs,
    with_strides,
)
from models.validation.angles_withheld import how_often_withheld
from models.validation.result import Result

TARGET_DEG = 8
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
        how_often_withheld(),
    ]


def _people(legs: list[LabelledLeg]) -> str:
    return f"{len({leg.subject for leg in legs})} people ({len(legs)} walks of one leg)"


@cache
def _showable(thigh: bool, foot: bool) -> list[str]:
    legs = real_legs("validation")
    return [
        name
        for angle, name in enumerate(SAGITTAL)
        if errors_of(legs, as_shipped(thigh, foot), angle)["curve"]
        < min(TARGET_DEG, errors_of(legs, mean_curve(), angle)["curve"])
    ]


def _write_accuracy() -> None:
    alone = errors_of(real_legs("test"), as_shipped())
    # Only markers can judge the fused curve, and only standing can judge its zero.
    shape = errors_of(legs_with_markers(), as_shipped(thigh=True))
    zero_deg = errors_of(real_legs("test"), as_shipped(thigh=True))["offset"]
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
    everyone, rows = real_legs("test"), []
    unbraced = [leg for leg in everyone if leg.subject != BRACED]
    cases = [("All", everyone, sensors) for sensors in [None, *SENSOR_SETS]]
    cases += [("Without braces", unbraced, sensors) for sensors in [None, SENSOR_SETS[0]]]
    for people, legs, sensors in cases:
        estimator = mean_curve() if sensors is None else as_shipped(*sensors)
        hip, knee, ankle = (errors_of(legs, estimator, angle) for angle in range(len(SAGITTAL)))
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
        MEAN_CURVE: mean_curve(),
        "Shank": as_shipped(),
        "Shank + foot": as_shipped(foot=True),
        "Shank + thigh (fusion)": as_shipped(thigh=True),
    }
    rows = [
        {
            "From": name,
            "Knee RMSE (°)": errors["curve"],
            "Without each leg's offset (°)": errors["level_curve"],
            "Excursion error (°)": errors["excursion"],
        }
        for name, estimator in estimators.items()
        for errors in [errors_of(legs_with_markers(), estimator)]
    ]
    return Result(
        "Knee flexion against markers",
        "real",
        f"Tan's treadmill sample, used neither to train nor to choose: {_people(legs_with_markers())}. The "
        "marker angle is model-labelled and has no standing zero: it reads about 10° at its lowest, "
        "which counts as error in the first column. Separate steps were joined over short gaps.",
        pd.DataFrame(rows).round(1),
    )


def _architectures() -> Result:
    varied = angle_examples.virtual("test", True, np.random.default_rng(0))
    sets = {
        "Real, validation (°)": (real_legs("validation"), "curve"),
        "Real, test (°)": (real_legs("test"), "curve"),
        "Real, test, peak flexion (°)": (real_legs("test"), "peak"),
        "Markers, without offset (°)": (legs_with_markers(), "level_curve"),
        "Virtual test people, augmented (°)": (with_strides(list(islice(varied, 150))), "curve"),
    }
    estimators = {MEAN_CURVE: mean_curve()}
    for label, name in COMPARED.items():
        model = f"comparisons/{MODEL}_{name}"
        shipped = networks.model_version(model) == networks.model_version(MODEL)
        estimators[label + " (shipped)" * shipped] = of_network(model)
    rows = [
        {"Model": label}
        | {name: errors_of(legs, estimator)[key] for name, (legs, key) in sets.items()}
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
    usual = stride_errors(legs, mean_curve())["square"].to_numpy()
    return stride_errors(legs, estimator).assign(usual_square=usual)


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
    strides = _peaks(real_legs("test"), as_shipped())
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
        | _peak_row(_peaks(virtual_legs("test", bend), of_network()))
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
    legs = virtual_legs("test")
    rows = [
        {
            "Angle": name.removesuffix("_deg").replace("_", " ").capitalize(),
            "Shank RMSE (°)": errors_of(legs, of_network(), angle)["curve"],
            "Mean curve RMSE (°)": errors_of(legs, mean_curve(real=False), angle)["curve"],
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


if __name__ == "__main__":
    for result in results():
        print(f"\n{result.title} ({result.basis})\n{result.table.to_string(index=False)}")
