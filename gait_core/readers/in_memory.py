"""A `Recording` of a signal that is already an array."""

import hashlib
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from gait_core.arrays import Floats, Ints
from gait_core.readers.recording import Recording, RecordingInfo


@dataclass(frozen=True)
class ArraySamples:
    signal: Floats
    rate_hz: float

    def read(self, first: int, end: int, step: int = 1) -> Floats:
        return self.signal[first:end:step]

    def time_of(self, index: Floats | Ints) -> Floats:
        return np.clip(index.astype(float), 0, len(self.signal) - 1) / self.rate_hz

    def index_at(self, time_s: Floats) -> Floats:
        return np.clip(time_s * self.rate_hz, 0, len(self.signal) - 1)


def recording_of(signal: Floats, rate_hz: float, start: datetime | None = None) -> Recording:
    signal = np.ascontiguousarray(signal, np.float32)
    info = RecordingInfo(
        name="signal",
        sha256=hashlib.sha256(signal.data).hexdigest(),
        model="array",
        samples=len(signal),
        true_rate_hz=rate_hz,
        has_gyroscope=True,
        first_time=start,
        last_time=start and start + timedelta(seconds=(len(signal) - 1) / rate_hz),
    )
    return Recording(info, ArraySamples(signal, rate_hz), np.array([[0, len(signal)]]))
