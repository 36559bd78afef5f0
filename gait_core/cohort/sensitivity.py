"""Which metrics respond most to surgery: the standardised response mean (SRM)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gait_core.arrays import Floats
from gait_core.cohort.errors import (
    FEWEST_PATIENTS,
    TooFewPatients,
    as_floats,
    complete_pairs,
    varies,
)


@dataclass(frozen=True)
class Sensitivity:
    ranking: pd.DataFrame  # metric, patients, mean_change, srm, low, high; largest |srm| first
    left_out: dict[str, str]  # each metric that could not be ranked, with the reason


def rank_by_sensitivity(table: pd.DataFrame, baseline: str, follow_up: str) -> Sensitivity:
    """`table` has the columns metric, patient, visit and value. Repeated rows are averaged."""
    rows, left_out = [], {}
    for metric, part in table.assign(value=as_floats(table.value)).groupby("metric", sort=False):
        by_visit = part.groupby(["patient", "visit"]).value.mean().unstack()
        by_visit = by_visit.reindex(columns=[baseline, follow_up])
        try:
            before, after = complete_pairs(*by_visit.to_numpy().T)
            rows.append((metric, len(before), (after - before).mean(), *_srm(before, after)))
        except TooFewPatients as reason:
            left_out[str(metric)] = str(reason)
    if not rows:
        raise TooFewPatients(
            f"This needs at least {FEWEST_PATIENTS} patients measured at both visits, "
            "whose changes differ."
        )
    ranking = pd.DataFrame(
        rows, columns=["metric", "patients", "mean_change", "srm", "low", "high"]
    )
    ranking = ranking.sort_values("srm", key=abs, ascending=False, ignore_index=True)
    return Sensitivity(ranking, left_out)


def _srm(before: Floats, after: Floats) -> tuple[float, float, float]:
    """The mean change over its SD, with the exact interval for normally distributed changes."""
    from scipy import optimize, stats

    changes, root_n = after - before, np.sqrt(len(before))
    if not varies(changes, scale=after):
        raise TooFewPatients("Every patient changed by the same amount.")
    srm = float(changes.mean() / changes.std(ddof=1))
    # The noncentral t distribution as an average over the sample's SD: scipy's own gives NaN in
    # the far tails, which a large cohort reaches.
    df = len(changes) - 1
    spreads = np.sqrt(stats.chi2.ppf((np.arange(1000) + 0.5) / 1000, df) / df)

    def excess(true_srm: float, share: float) -> float:
        return stats.norm.cdf(root_n * (srm * spreads - true_srm)).mean() - share

    reach = 5 + 3 * abs(srm)
    low, high = (optimize.brentq(excess, -reach, reach, (share,)) for share in (0.975, 0.025))
    return srm, low, high
