"""Record the range of the training data, against which a patient's walking is checked."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from gait_core.kinematics.familiarity import Familiar, swing_shapes, swings_of, traits
from models.datasets.real_angles import LabelledLeg

TAIL = 0.005  # the share of training legs beyond each limit
_RIDGE = 1e-3  # a shape has zero mean, so its covariance alone cannot be inverted


def learn_familiar(legs: list[LabelledLeg], out: Path) -> None:
    stepping = [(leg.shank, swings) for leg in legs if len((swings := swings_of(leg.shank)).peak)]
    shapes = np.concatenate([swing_shapes(shank, swings) for shank, swings in stepping])
    variances, directions = np.linalg.eigh(np.cov(shapes.T))
    whitening = (directions / np.sqrt(variances + _RIDGE)).round(3)
    familiar = Familiar(shapes.mean(axis=0, dtype=float).round(4), whitening, {})
    table = pd.DataFrame([traits(leg.shank, leg.thigh, leg.foot, familiar) for leg in legs])
    stored = {
        "limits": table.quantile([TAIL, 1 - TAIL]).round(3).to_dict("list"),
        "mean_shape": familiar.mean_shape.tolist(),
        "whitening": whitening.tolist(),
    }
    out.write_text(json.dumps(stored) + "\n")
