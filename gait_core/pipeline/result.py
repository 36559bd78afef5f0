"""What the pipeline finds in one visit's recordings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gait_core.arrays import Floats, Side
from gait_core.errors import Notice
from gait_core.pipeline.leg import Survey, Walking
from gait_core.settings import Settings
from gait_core.signals.clocks import ClockMatch


@dataclass(frozen=True)
class Leg:
    survey: Survey
    walking: Walking
    strides: pd.DataFrame  # walking.strides.table, with setting, reason and pairing
    bouts_s: Floats  # those that held strides
    events: pd.DataFrame


@dataclass(frozen=True)
class Measurement:
    settings: Settings
    legs: dict[Side, Leg]
    lab_walk_s: Floats | None  # on the left clock, or the right if that is the only leg
    clocks: ClockMatch | None  # left to right; None where the legs could not be paired
    notices: list[Notice]
    provenance: dict[str, Any]

    def table(self, name: str) -> pd.DataFrame:
        """`bouts`, `events` or `strides` of both legs, with a `side` column first."""
        tables = []
        for side, leg in self.legs.items():
            table = {
                "bouts": pd.DataFrame(
                    np.reshape(leg.bouts_s, (-1, 2)), columns=["start_s", "end_s"]
                ),
                "events": leg.events[["kind", "time_s"]],
                "strides": leg.strides,
            }[name]
            tables.append(table.assign(side=side)[["side", *table.columns]])
        return pd.concat(tables, ignore_index=True)
