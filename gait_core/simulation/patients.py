"""The demo's patients: one for each kind of recovery and each thing that can go wrong."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from gait_core.simulation.walker import Gait, LegStyle
from gait_core.simulation.weeks import Habits

# How far the knee has come, from 0 before surgery to 1 when well.
COURSES = {
    "good": {"preop": 0.0, "6w": -0.25, "3m": 0.45, "6m": 0.8, "12m": 1.0},
    "slow": {"preop": 0.0, "6w": -0.6, "3m": -0.2, "6m": 0.05, "12m": 0.35},
    "worsening": {"preop": 0.0, "6w": -0.2, "3m": 0.5, "6m": 0.65, "12m": -0.35},
    "flat": {"preop": 0.0, "6w": -0.3, "3m": 0.0, "6m": 0.0, "12m": 0.0},
}
YEAR = ("preop", "3m", "6m", "12m")


@dataclass(frozen=True)
class Case:
    name: str
    course: str
    days_since_surgery: int
    visits: tuple[str, ...]
    side: str = "left"
    pace: float = 1.0  # their own, relative to the usual patient
    lag: float = 0.14  # how much slower the operated leg swings before surgery
    lag_mends: bool = True
    lab_only_gain: float = 0.0
    short_wear_at: str = ""
    one_leg_at: str = ""
    low_mood: bool = False
    detailed: bool = False  # with cameras at every visit
    second_knee: bool = False
    note: str = ""


CASES = [
    Case(
        "Good recovery",
        "good",
        385,
        ("preop", "6w", "3m", "6m", "12m"),
        detailed=True,
        note="Walks the dog twice a day again. Discharged from physiotherapy.",
    ),
    Case(
        "Worsening",
        "worsening",
        380,
        YEAR,
        "right",
        1.03,
        detailed=True,
        note="New pain on stairs for some weeks. Radiograph requested.",
    ),
    Case("Slow recovery", "slow", 200, YEAR[:3], pace=0.6),
    Case("Lasting limp", "good", 205, YEAR[:3], "right", 1.05, lag=0.22, lag_mends=False),
    Case("Better in the lab only", "flat", 198, YEAR[:3], pace=1.04, lab_only_gain=0.33),
    Case("Low mood", "good", 195, YEAR[:3], "right", 0.93, low_mood=True),
    Case("Missed a visit", "good", 390, ("preop", "3m", "12m"), pace=1.12, lag=0.09),
    Case("Visit overdue", "good", 250, YEAR[:2], "right", 0.98),
    Case("Sensors came off", "good", 196, YEAR[:3], pace=1.08, short_wear_at="6m"),
    Case("Both knees at once", "good", 400, YEAR, "both", 0.9, lag=0.02),
    Case(
        "Second knee to come", "good", 440, YEAR, "right", 0.96, one_leg_at="6m", second_knee=True
    ),
    Case("Steady progress", "good", 199, YEAR[:3], pace=1.15, lag=0.11),
]


def habits_at(case: Case, label: str) -> Habits:
    progress = COURSES[case.course][label]
    pace = case.pace * (1 + 0.24 * progress)
    lag = case.lag * (1 - 0.9 * progress * case.lag_mends)
    swing_share = 0.355 + 0.06 * (pace - 1)
    operated, other = (
        LegStyle(swing_share * (1 + lag / 4), float(np.clip(1 - 2 * lag, 0.4, 1))),
        LegStyle(swing_share),
    )
    gait = Gait(
        1.22 / pace**0.4,
        1.0 * pace**0.6,
        operated,
        other,
        0.5 - lag / 10,
        0.022 - 0.005 * progress,
        0.05,
    )
    swing_dps = 262 * pace**0.75
    habits = Habits(
        gait,
        (swing_dps * (1 - lag), swing_dps),
        steps_per_day=4300 * pace**1.6,
        lab_pace=1.1 + case.lab_only_gain * (label != "preop"),
        person=zlib.crc32(case.name.encode()),
        worn_days=1.7 if label == case.short_wear_at else 7.0,
    )
    if case.side == "right":
        mirrored = replace(gait, left=other, right=operated, step_share=1 - gait.step_share)
        habits = replace(habits, gait=mirrored, swing_dps=habits.swing_dps[::-1])
    return replace(habits, legs=("right",)) if label == case.one_leg_at else habits


def scores_at(case: Case, label: str, rng: np.random.Generator) -> dict[str, float]:
    well = np.clip(
        COURSES[case.course][label] + 0.25 * (label != "preop") + case.pace - 1, -0.3, 1.3
    )

    def score(worst: float, best: float, spread: float, low: float, high: float) -> float:
        return float(
            np.clip(round(worst + (best - worst) * well + rng.normal(0, spread)), low, high)
        )

    scores = {
        "oxford_knee_score": score(24, 39, 1.5, 0, 48),
        "pain": score(6.3, 1.8, 0.6, 0, 10),
        "phq8": score(13, 12, 1, 10, 24) if case.low_mood else score(5, 2, 1, 0, 9),
        **{
            f"koos_{name}": score(worst, worst + 27, 4, 0, 100)
            for name, worst in (
                ("pain", 50),
                ("symptoms", 51),
                ("adl", 58),
                ("sport", 28),
                ("qol", 31),
            )
        },
    }
    return scores if label == "preop" else scores | {"satisfaction": score(0, 4, 0.6, -5, 5)}
