"""How well two settings or methods agree on the same patients (Ruder 2025, 4.2.4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gait_core.arrays import Floats
from gait_core.cohort.correlation import Z_95, Correlation, pearson
from gait_core.cohort.errors import complete_pairs
from gait_core.cohort.reliability import Icc, icc_2_1


@dataclass(frozen=True)
class Agreement:
    """Differences are first minus second."""

    patients: int
    means: Floats  # the points of a Bland-Altman plot
    differences: Floats
    bias: float
    bias_low: float
    bias_high: float
    lower_limit: float
    upper_limit: float
    rmse: float
    pearson: Correlation
    icc: Icc  # ICC(2,1)
    cohens_d: float


def agreement(first: ArrayLike, second: ArrayLike) -> Agreement:
    from scipy import stats

    pairs = complete_pairs(first, second)
    correlation = pearson(*pairs)  # first, as it refuses values that do not vary
    differences, patients = pairs[0] - pairs[1], pairs.shape[1]
    bias, sd = float(differences.mean()), float(differences.std(ddof=1))
    margin = float(stats.t.ppf(0.975, patients - 1) * sd / np.sqrt(patients))
    return Agreement(
        patients=patients,
        means=pairs.mean(axis=0),
        differences=differences,
        bias=bias,
        bias_low=bias - margin,
        bias_high=bias + margin,
        lower_limit=bias - Z_95 * sd,
        upper_limit=bias + Z_95 * sd,
        rmse=float(np.sqrt(np.mean(differences**2))),
        pearson=correlation,
        icc=icc_2_1(pairs.T),
        cohens_d=cohens_d(*pairs),
    )


def cohens_d(first: Floats, second: Floats) -> float:
    """The difference of the means in pooled standard deviations, of complete values that vary."""
    squares = len(first) * first.var() + len(second) * second.var()
    return float((first.mean() - second.mean()) / np.sqrt(squares / (len(first) + len(second) - 2)))
