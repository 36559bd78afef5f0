"""The public recordings that the models learn from and are tested on, split by person."""

import os
from pathlib import Path

from gait_core.resources import ROOT


def data_root() -> Path:
    """The folder with activity/, gait/ and motion/ (docs/training.md gives the layout)."""
    return Path(os.environ.get("GAITCHART_TRAINING_DATA", ROOT.parent / "shared" / "data"))
