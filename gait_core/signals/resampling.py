"""Evenly sampled pieces of a recording, on its true clock."""

from dataclasses import dataclass

import numpy as np

from gait_core.arrays import ACC, GRAVITY_MPS2, Floats, magnitude
from gait_core.readers.recording import Recording
from gait_core.signals.calibration import Calibration

RATE_HZ = 100  # of everything measured within a stride
_PIECE_SAMPLES = 100_000  # a long span is read piece by piece, to bound memory


@dataclass(frozen=True)
class Sensor:
    """A recording with its calibration."""

    recording: Recording
    calibration: Calibration

    def signal(self, start_s: float, end_s: float, rate_hz: float) -> Floats:
        """Sensor-frame sample i lies at `start_s + i / rate_hz`. The span is within one stretch."""
        samples, stretches = self.recording.samples, self.recording.stretches
        ratio = self.recording.info.true_rate_hz / rate_hz
        index = samples.index_at(
            start_s + np.arange(int((end_s - start_s) * rate_hz) + 1) / rate_hz
        )
        stretch = stretches[:, 0].searchsorted(index[len(index) // 2] + 1e-6, side="right") - 1
        lowest, highest = stretches[max(stretch, 0)].tolist()
        margin, per_piece = int(ratio / 2) + 3, max(1, int(_PIECE_SAMPLES / ratio))
        pieces = []
        for at in range(0, len(index), per_piece):
            wanted = index[at : at + per_piece]
            first = max(int(wanted[0]) - margin, lowest)
            raw = samples.read(first, min(int(wanted[-1]) + margin, highest))
            pieces.append(resample(raw, wanted - first, ratio))
        return self.calibration.apply(np.concatenate(pieces))

    def enmo_mg(self, first_second: int, end_second: int) -> Floats:
        """Each second's mean excess of the acceleration's length over 1 g, at the raw rate."""
        samples = self.recording.samples
        per_piece = max(1, int(_PIECE_SAMPLES / self.recording.info.true_rate_hz))
        gain, offset = self.calibration.gain[ACC, None], self.calibration.offset[ACC, None]
        pieces = []
        for at in range(first_second, end_second, per_piece):
            seconds = np.arange(at, min(at + per_piece, end_second) + 1.0)
            edges = np.ceil(samples.index_at(seconds)).astype(int)
            raw = samples.read(edges[0], max(edges[-1], edges[0] + 1))
            acc = np.ascontiguousarray(raw[:, ACC].T) * gain + offset
            excess = np.maximum(magnitude(acc.T) - GRAVITY_MPS2, 0)
            total = np.append(0, np.cumsum(excess, dtype=float))[edges - edges[0]]
            pieces.append(np.diff(total) / np.maximum(np.diff(edges), 1))
        return np.concatenate(pieces) * (1000 / GRAVITY_MPS2)


def resample(signal: Floats, index: Floats, ratio: float) -> Floats:
    """The signal at fractional row numbers that lie about `ratio` apart."""
    return _box_average(signal, index, ratio) if ratio > 1.5 else _cubic(signal, index)


def to_rate(signal: Floats, from_hz: float, to_hz: float) -> Floats:
    ratio = from_hz / to_hz
    return resample(signal, np.arange(int((len(signal) - 1) / ratio) + 1) * ratio, ratio)


def _box_average(signal: Floats, index: Floats, width: float) -> Floats:
    """Each output is the mean over its own interval, which damps what would alias."""
    area = np.zeros((len(signal) + 1, signal.shape[1]))
    np.cumsum(signal, axis=0, out=area[1:])
    edges = np.empty(len(index) + 1)
    edges[1:-1] = (index[1:] + index[:-1]) / 2
    edges[0], edges[-1] = index[0] - width / 2, index[-1] + width / 2
    edges = np.minimum(np.maximum(edges + 0.5, 0), len(signal))
    whole = np.minimum(edges.astype(int), len(signal) - 1)
    at_edges = area.take(whole, axis=0) + signal.take(whole, axis=0) * (edges - whole)[:, None]
    widths = np.maximum(edges[1:] - edges[:-1], 1e-9)
    return ((at_edges[1:] - at_edges[:-1]) / widths[:, None]).astype(np.float32)


def _cubic(signal: Floats, index: Floats) -> Floats:
    """Catmull-Rom interpolation; a straight line would shave the peaks that we measure."""
    whole = np.floor(index).astype(int)
    t = (index - whole).astype(np.float32)
    rest = 1 - t
    weights = np.stack(
        [
            -0.5 * t * rest * rest,
            1 + t * t * (1.5 * t - 2.5),
            1 + rest * rest * (1.5 * rest - 2.5),
            -0.5 * rest * t * t,
        ],
        axis=1,
    )
    neighbours = signal.take(whole[:, None] + np.arange(-1, 3), axis=0, mode="clip")
    return (weights[:, None, :] @ neighbours)[:, 0].astype(np.float32, copy=False)
