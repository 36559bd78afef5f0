"""A short piece of a recording, untouched, to look at."""

import numpy as np

from gait_core.arrays import Floats
from gait_core.readers.recording import Recording

MOST_SAMPLES = 20_000


def excerpt(recording: Recording, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """Times and samples. A row of NaN marks each break, so that no line is drawn across it."""
    low, high = np.ceil(recording.samples.index_at(np.array([start_s, end_s]))).astype(int)
    step = 1 + (high - low) // MOST_SAMPLES
    times: list[Floats] = [np.empty(0)]
    values: list[Floats] = [np.empty((0, 6))]
    for first, end in recording.stretches.clip(low, high).tolist():
        if end > first:
            time_s = recording.samples.time_of(np.arange(first, end, step))
            times += [time_s, time_s[-1:]]
            values += [recording.samples.read(first, end, step), np.full((1, 6), np.nan)]
    return np.concatenate(times), np.concatenate(values)
