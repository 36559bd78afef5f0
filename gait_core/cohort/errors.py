"""The refusal that every statistic shares, and the checks that raise it."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gait_core.arrays import Floats
from gait_core.errors import GaitChartError

FEWEST_PATIENTS = 5  # a floor under the arithmetic, not a sample size: read the interval


class TooFewPatients(GaitChartError):
    """The data cannot carry the statistic: too few patients, or values that do not vary."""


def require_patients(found: int, having: str, fewest: int = FEWEST_PATIENTS) -> None:
    if found < fewest:
        raise TooFewPatients(f"This needs at least {fewest} patients with {having}; found {found}.")


def varies(values: ArrayLike, scale: ArrayLike | None = None) -> bool:
    """By more than the rounding error of numbers as large as `scale`."""
    size = np.abs(np.asarray(values if scale is None else scale, float)).max()
    return bool(np.ptp(np.asarray(values, float)) > 1e-9 * size)


def require_variation(values: ArrayLike) -> None:
    if not varies(values):
        raise TooFewPatients("Every patient has the same value, so there is nothing to compare.")


def as_floats(values: ArrayLike) -> Floats:
    """NaN for None, pandas' NA and infinities alike."""
    cells = np.asarray(values)
    numbers = np.where(pd.isna(cells), np.nan, cells).astype(float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def complete_rows(table: ArrayLike, having: str) -> Floats:
    """The patients (rows) who have every value."""
    values = as_floats(table)
    values = values[np.isfinite(values).all(axis=1)] if values.size else values[:0]
    require_patients(len(values), having)
    return values


def complete_pairs(first: ArrayLike, second: ArrayLike) -> Floats:
    """Paired by position, as two rows."""
    return complete_rows(np.column_stack([as_floats(first), as_floats(second)]), "both values").T
