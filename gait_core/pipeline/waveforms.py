"""The mean and spread of many strides' curves."""

import numpy as np
import pandas as pd

from gait_core.arrays import Floats


def mean_waveform(side: str, setting: str, signal: str, curves: Floats) -> pd.DataFrame:
    """One row for each per cent of the stride; no rows without curves."""
    curves = curves.astype(np.float32)
    mean, sd = (curves.mean(axis=0, dtype=float), curves.std(axis=0)) if len(curves) else ([], [])
    names = {"side": side, "setting": setting, "signal": signal, "percent": np.arange(len(mean))}
    return pd.DataFrame(names | {"mean": mean, "sd": sd, "strides": len(curves)})
