"""The two legs as one gait: each stride with the other leg's swing inside it."""

import numpy as np
import pandas as pd

from gait_core.arrays import Floats

PAIRED_COLUMNS = ["step_time_s", "single_support_s", "double_support_s"]


def pair(
    own: pd.DataFrame, other: pd.DataFrame, other_lift_s: Floats, other_end_s: Floats
) -> pd.DataFrame:
    """Columns for `own`'s strides. The other leg's times are given on the own leg's clock.

    Only the step time depends on how exactly the clocks were matched: single support is the other
    leg's swing, and double support is what that leaves of this leg's stance.
    """
    start_s, end_s = own["start_s"].to_numpy(), own["end_s"].to_numpy()
    # The middle of the other swing lies mid-stance, far from both ends, whatever the clocks' error.
    swing_s = np.append(other_end_s - other_lift_s, np.nan)
    middle_s = np.where(np.isnan(other_lift_s), other_end_s, (other_lift_s + other_end_s) / 2)
    match = middle_s.searchsorted(start_s)
    other_kept = np.append(other["rejected"] == "", False)
    paired = (middle_s.searchsorted(end_s) - match == 1) & other_kept[match]
    paired &= (own["rejected"] == "").to_numpy()
    step_s = end_s - np.append(other_end_s, np.nan)[match]
    measured = [
        np.where(step_s > 0, step_s, np.nan),
        swing_s[match],
        own["stance_time_s"].to_numpy() - swing_s[match],
    ]
    columns = {
        name: np.where(paired, values, np.nan)
        for name, values in zip(PAIRED_COLUMNS, measured, strict=True)
    }
    return pd.DataFrame({"paired": paired} | columns, index=own.index)


def are_copies(left: pd.DataFrame, right: pd.DataFrame) -> bool:
    """One sensor's signal exported twice has two hashes, but the same strides at the same times."""
    columns = ["start_s", "peak_swing_velocity_dps"]
    both = pd.merge_asof(
        left[columns], right[columns], on="start_s", direction="nearest", tolerance=0.02
    )
    alike = np.isclose(both.iloc[:, 1], both.iloc[:, 2], rtol=0.01)
    return bool(alike.sum() >= max(2, 0.8 * len(left)))
