"""Contact times against the reference events of the public sets."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from gait_core.arrays import Floats
from gait_core.events import DETECTORS, Detector, tcn
from gait_core.signals.body_frame import align
from models.datasets.gait import RATE_HZ, Trial, gait_trials
from models.datasets.split import Part
from models.validation.result import Result

TOLERANCE_S = 0.25
SETS = {"bliss": "BLISS", "phrase_other": "PHRASE", "marpino_walking": "Marpino"}
_INCOMPLETE = "marpino_walking"


def match(reference_s: Floats, found_s: Floats, incomplete: bool) -> tuple[Floats, int, int]:
    """The errors of the matched contacts, and how many were missed and how many false.

    Where the reference is known to lack contacts, a detection counts as false only between two
    reference contacts that lie no more than one and a half usual strides apart.
    """
    if len(found_s) == 0 or len(reference_s) == 0:
        return np.empty(0), len(reference_s), 0 if incomplete else len(found_s)
    apart_s = found_s[None, :] - reference_s[:, None]
    nearest = np.abs(apart_s).argmin(axis=1)
    errors_s = apart_s[np.arange(len(reference_s)), nearest]
    hit = np.abs(errors_s) <= TOLERANCE_S
    extra_s = np.delete(found_s, nearest[hit])
    if incomplete:
        gaps_s = np.diff(reference_s, prepend=-np.inf, append=np.inf)
        usual_s = np.median(gaps_s[1:-1]) if len(reference_s) > 1 else 0
        extra_s = extra_s[gaps_s[reference_s.searchsorted(extra_s)] <= 1.5 * usual_s]
    return errors_s[hit], int((~hit).sum()), len(extra_s)


def score(trials: Iterable[Trial], detector: Detector) -> dict[str, float]:
    legs = [
        (t, side) for t in trials for side in t.sides_with("shank") if len(t.contacts_s(side, "IC"))
    ]
    found = detector([align(trial.sensors[f"{side}_shank"], RATE_HZ, side) for trial, side in legs])
    row: dict[str, float] = {}
    for kind, times in (("IC", "initial_s"), ("FC", "final_s")):
        matches = [
            match(
                trial.contacts_s(side, kind), getattr(contacts, times), trial.dataset == _INCOMPLETE
            )
            for (trial, side), contacts in zip(legs, found, strict=True)
        ]
        errors_ms = 1000 * np.concatenate([errors_s for errors_s, _, _ in matches])
        wrong = sum(missed + false for _, missed, false in matches)
        row[f"{kind} F1"] = round(2 * len(errors_ms) / (2 * len(errors_ms) + wrong), 3)
        row[f"{kind} mean absolute error (ms)"] = round(float(np.abs(errors_ms).mean()), 1)
        row[f"{kind} median error (ms)"] = round(float(np.median(errors_ms)))
    return row


def results(part: Part = "test") -> list[Result]:
    groups = {name: list(gait_trials(dataset, part)) for dataset, name in SETS.items()}
    groups = {"All three": [trial for trials in groups.values() for trial in trials]} | groups
    people = [
        {"People": name, "Method": method} | score(trials, detector)
        for name, trials in groups.items()
        for method, detector in DETECTORS.items()
    ]
    unseen = {
        "BLISS, all 11 people": ("bliss", "comparisons/tcn_without_bliss"),
        "Force plate, 2 people, 20 steps": ("tan_kam_sample", "tcn"),
    }
    sets = [
        {"Data set": name, "Method": method} | score(gait_trials(dataset), detector)
        for name, (dataset, model) in unseen.items()
        for method, detector in (DETECTORS | {"tcn": partial(tcn.detect, model=model)}).items()
    ]
    return [
        Result(
            "Contacts, on unseen people",
            "real",
            "IC is the initial contact and FC the final one. A contact matches within 250 ms; a "
            "negative error is early. "
            "BLISS and PHRASE carry their authors' gait-phase labels, whose origin is "
            "unconfirmed. Marpino's are model-labelled "
            "from heel and toe pressure and incomplete, so detections where its labels have a "
            "hole are not counted.",
            pd.DataFrame(people),
        ),
        Result(
            "Contacts, on data sets left out of training",
            "real",
            "For BLISS, which holds three impaired walkers, the network was trained as the "
            "shipped one but without that set. "
            "The force-plate sample is scored with the shipped network; its pieces are single "
            "steps of about a second.",
            pd.DataFrame(sets),
        ),
    ]
