"""Steady steps joined, cut to the published count, and measured (Emmerzaal 2022, 2.3 and 2.4)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gait_core.arrays import Floats, Ints
from gait_core.signals.resampling import RATE_HZ, resample, to_rate
from gait_core.trunk import measures
from gait_core.trunk.steady import steady_runs
from gait_core.trunk.steps import read_walk

# Entropy, divergence and jerk all depend on these two, so they stay as published.
STEPS = 47
MEASURED_AT_HZ = 60
PIECE_S = 60  # posture and pace drift in a long walk, so it is read in pieces no longer than this
AXES = {"vertical": 2, "forward": 0, "sideways": 1}


@dataclass(frozen=True)
class TrunkQuality:
    values: dict[str, float]


def measure_walks(walks: Sequence[Floats]) -> TrunkQuality | None:
    """The first 47 steady steps of the walks, or None if they hold fewer.

    Each walk is an (n, 3) lower-back acceleration in m/s² at 100 Hz, in any mounting.
    """
    joined = _joined_steps(walks)
    if joined is None:
        return None
    body_acc, edges = joined
    acc = to_rate(body_acc, RATE_HZ, MEASURED_AT_HZ).astype(float)
    # One stretch for the whole series, so that the strides' differences in time are kept.
    ratio = len(body_acc) / (STEPS * measures.SAMPLES_PER_STRIDE / 2) * MEASURED_AT_HZ / RATE_HZ
    by_stride = resample(acc, np.arange(0, len(acc) - 1, ratio), ratio).astype(float)

    values: dict[str, float] = {}
    for axis, column in AXES.items():
        step, stride = measures.regularity(acc[:, column], len(acc) / STEPS, axis == "sideways")
        short, long = measures.divergence_exponents(by_stride[:, column])
        values |= {
            f"step_regularity_{axis}": step,
            f"stride_regularity_{axis}": stride,
            f"sample_entropy_{axis}": measures.sample_entropy(acc[:, column]),
            f"divergence_short_{axis}": short,
            f"divergence_long_{axis}": long,
        }
    edges = np.minimum(edges * MEASURED_AT_HZ // RATE_HZ, len(acc))
    values["log_dimensionless_jerk"] = measures.log_dimensionless_jerk(acc, edges)
    return TrunkQuality(values)


def _joined_steps(walks: Sequence[Floats]) -> tuple[Floats, Ints] | None:
    """The steps end to end, left and right in turn, and the sample numbers that bound them."""
    parts, samples = [], [0]
    next_side = None
    for piece in _pieces(walks):
        body_acc, steps = read_walk(piece)
        for run in steady_runs(body_acc, steps):
            skipped = int(next_side not in (None, steps.side[run[0]]))
            taken = run[skipped:][: STEPS + 2 - len(samples)]
            contacts = np.rint(steps.time_s[taken] * RATE_HZ).astype(int)
            parts.append(body_acc[contacts[0] : contacts[-1]])
            samples.extend(np.diff(contacts))
            next_side = steps.side[taken[-1]]
            if len(samples) > STEPS:
                joined = np.concatenate(parts)
                return joined - joined.mean(axis=0), np.cumsum(samples)
    return None


def _pieces(walks: Sequence[Floats]) -> Iterator[Floats]:
    for walk in walks:
        yield from np.array_split(walk, 1 + len(walk) // (PIECE_S * RATE_HZ + 1))
