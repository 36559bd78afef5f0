"""Simulated walkers of every kind that knee patients are, which no public recording holds."""

import numpy as np

from gait_core.arrays import Floats
from gait_core.simulation.walker import Gait, LegStyle


def random_gait(rng: np.random.Generator) -> Gait:
    """From brisk to 5.5 s a stride; a third have a stiff knee, and some walk step-to."""
    stride_time_s = float(np.exp(rng.uniform(np.log(0.9), np.log(rng.choice([1.7, 1.7, 5.5])))))
    slowness = float(np.clip(np.log(stride_time_s / 0.9) / np.log(4), 0, 1))
    length_m = float(np.clip(rng.normal(1.35 - 1.0 * slowness**0.6, 0.22), 0.2, 1.8))

    def style(stiff: bool, reach: float) -> LegStyle:
        swing_share = rng.normal(0.40 - 0.24 * slowness, 0.025)
        knee_bend = rng.uniform(0.2, 0.8) if stiff else rng.uniform(0.85, 1.15)
        return LegStyle(float(np.clip(swing_share, 0.12, 0.46)), knee_bend, reach)

    step_to = length_m < 0.7 and rng.random() < 0.4
    return Gait(
        stride_time_s=stride_time_s,
        stride_length_m=length_m,
        left=style(rng.random() < 0.35, rng.uniform(0.9, 1.1)),
        right=style(
            rng.random() < 0.35, rng.uniform(0.7, 0.9) if step_to else rng.uniform(0.9, 1.1)
        ),
        step_share=rng.uniform(0.3, 0.45) if step_to else rng.normal(0.5, 0.02),
        variability=rng.uniform(0.01, 0.04 + 0.08 * slowness),
        individuality=rng.uniform(0.05, 0.22),
        turn_every=int(rng.choice([0, 0, 1, 2, 4])),
    )


def random_place_m(rng: np.random.Generator) -> Floats:
    """Anywhere on the shank's skin, from below the knee to above the ankle."""
    around = rng.uniform(-2, 2)
    return np.array([0.05 * np.cos(around), 0.05 * np.sin(around), -rng.uniform(0.06, 0.36)])
