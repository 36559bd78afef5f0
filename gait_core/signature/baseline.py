"""A person's baseline, and later strides compared with it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gait_core.arrays import Floats, Ints, Mask
from gait_core.errors import GaitChartError
from gait_core.signature.boundary import Boundary, fit_boundary
from gait_core.signature.differences import differences
from gait_core.signature.placement import template_of, turned_onto

FEWEST_DAYS = 2
FEWEST_STRIDES = 25  # on a baseline day, and in a comparison


@dataclass(frozen=True)
class Comparison:
    outside_pct: float
    strides: int
    # Columns sensor, axis, point, baseline_mean and later_mean (m/s²), d, changed.
    differences: pd.DataFrame


@dataclass(frozen=True)
class Baseline:
    held_out_pct: float  # the last baseline day, scored against the other days
    strides: int
    days: int
    templates: dict[str, Floats]  # each sensor's mean stride
    rows: Floats  # the baseline strides, turned onto the templates
    boundary: Boundary

    def compare(self, patterns: Mapping[str, Floats]) -> Comparison:
        """Needs every sensor of the baseline, and ignores others."""
        if missing := [name for name in self.templates if name not in patterns]:
            names = " and ".join(missing).replace("_", " ")
            raise GaitChartError(f"The baseline has a {names} sensor, and this visit has none.")
        usable = _is_finite(patterns[name] for name in self.templates)
        if usable.sum() < FEWEST_STRIDES:
            raise GaitChartError(
                f"A comparison with the baseline needs {FEWEST_STRIDES} strides, "
                f"and this visit has {usable.sum()}."
            )
        rows = _rows({name: patterns[name][usable] for name in self.templates}, self.templates)
        return Comparison(
            100 * float(self.boundary.is_outside(rows).mean()),
            len(rows),
            differences(self.rows, rows, list(self.templates)),
        )


def fit_baseline(patterns: Mapping[str, Floats], day: Ints) -> Baseline:
    """`patterns` holds the same strides for each sensor; `day` numbers each stride's day."""
    if not patterns:
        raise GaitChartError("A gait signature needs at least one sensor.")
    usable = _is_finite(patterns.values())
    day = np.asarray(day)[usable]
    days, counts = np.unique(day, return_counts=True)
    full_days = days[counts >= FEWEST_STRIDES]
    if len(full_days) < FEWEST_DAYS:
        raise GaitChartError(
            f"A gait signature needs {FEWEST_DAYS} baseline days with at least {FEWEST_STRIDES} "
            f"strides each, and this baseline has {len(full_days)}."
        )
    kept = {name: patterns[name][usable].astype(float) for name in sorted(patterns)}
    templates = {name: template_of(strides) for name, strides in kept.items()}
    rows = _rows(kept, templates)
    held_out = day == full_days[-1]
    held_out_pct = 100 * float(fit_boundary(rows[~held_out]).is_outside(rows[held_out]).mean())
    return Baseline(held_out_pct, len(rows), len(days), templates, rows, fit_boundary(rows))


def _is_finite(sensors: Iterable[Floats]) -> Mask:
    return np.all([np.isfinite(strides).all(axis=(1, 2)) for strides in sensors], axis=0)


def _rows(patterns: Mapping[str, Floats], templates: Mapping[str, Floats]) -> Floats:
    turned = [turned_onto(patterns[name].astype(float), mean) for name, mean in templates.items()]
    return np.concatenate(turned, axis=1).reshape(len(turned[0]), -1)
