"""Pearson's and Spearman's correlation, with intervals by Fisher's transformation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gait_core.arrays import Floats
from gait_core.cohort.errors import complete_pairs, require_variation

Z_95 = 1.959963984540054


@dataclass(frozen=True)
class Correlation:
    r: float
    low: float
    high: float
    p: float
    patients: int


def pearson(first: ArrayLike, second: ArrayLike) -> Correlation:
    return _correlation(complete_pairs(first, second), ranked=False)


def spearman(first: ArrayLike, second: ArrayLike) -> Correlation:
    from scipy import stats

    return _correlation(stats.rankdata(complete_pairs(first, second), axis=1), ranked=True)


def _correlation(pairs: Floats, ranked: bool) -> Correlation:
    from scipy import stats

    for values in pairs:
        require_variation(values)
    patients = pairs.shape[1]
    r = float(np.asarray(np.corrcoef(pairs))[0, 1])
    inside = np.clip(r, -1 + 1e-15, 1 - 1e-15)
    # The transform of a rank correlation scatters more, the stronger it is.
    error = np.sqrt((1 + ranked * r**2 / 2) / (patients - 3))
    low, high = np.tanh(np.arctanh(inside) + np.array([-1, 1]) * Z_95 * error)
    t = inside * np.sqrt((patients - 2) / (1 - inside**2))
    p = float(2 * stats.t.sf(abs(t), patients - 2))
    return Correlation(r, min(float(low), r), max(float(high), r), p, patients)
