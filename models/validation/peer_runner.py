"""Runs gaitmap's or nimbalwear's walking detector. Both need numpy 1, so this has a Python of its own.

Arguments: an .npz of body-frame signals at 100 Hz, the JSON file to write, the tool, its settings.
"""

import json
import sys
import warnings
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

RATE_HZ = 100


def ullrich(signal: Any, settings: dict[str, float]) -> list[list[float]]:
    from gaitmap.gait_detection import UllrichGaitSequenceDetection

    if len(signal) < 10 * RATE_HZ:  # shorter than its window
        return []
    columns = ["acc_pa", "acc_ml", "acc_si", "gyr_pa", "gyr_ml", "gyr_si"]
    frame = pd.DataFrame(signal * np.array([1, 1, -1, -1, -1, -1]), columns=columns)
    found = UllrichGaitSequenceDetection(**settings).detect(frame, RATE_HZ).gait_sequences_
    return (found[["start", "end"]].to_numpy(float) / RATE_HZ).tolist()


def nimbalwear(signal: Any, settings: dict[str, float]) -> list[list[float]]:
    from nimbalwear.gait import detect_steps

    start = datetime(2020, 1, 1)
    steps = detect_steps(
        right_data=-signal[:, 4].astype(float),
        loc="ankle",
        data_type="gyro",
        start_time=start,
        freq=RATE_HZ,
        **settings,
    )
    time_s = steps["step_idx"].to_numpy(float) / RATE_HZ if len(steps) else np.empty(0)
    walks_s = np.split(time_s, np.flatnonzero(np.diff(time_s) > 2) + 1)
    # Its steps are mid-swings; half a stride more on each side is fairer to it.
    return [[walk_s[0] - 0.5, walk_s[-1] + 0.5] for walk_s in walks_s if len(walk_s) >= 3]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    signals, out, name, settings = sys.argv[1:]
    detect, arrays = {"ullrich": ullrich, "nimbalwear": nimbalwear}[name], np.load(signals)
    found = [detect(arrays[f"arr_{i}"], json.loads(settings)) for i in range(len(arrays))]
    Path(out).write_text(json.dumps(found))
