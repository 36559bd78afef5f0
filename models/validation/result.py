"""One table of measured accuracy, as the docs and the dashboard show it."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

Basis = Literal["real", "slowed real", "virtual", "simulated"]


@dataclass(frozen=True)
class Result:
    title: str
    basis: Basis  # what the signals were; only "real" is evidence of accuracy
    method: str  # who, against which reference, and how it was scored, in a few plain sentences
    table: pd.DataFrame  # readable headings with units, rounded values, no index
