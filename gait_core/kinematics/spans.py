"""Stretches of a signal, brought to a fixed number of points."""

import numpy as np

from gait_core.arrays import Floats


def means_between(signal: Floats, edges: Floats) -> Floats:
    """The mean between neighbouring fractional sample numbers: (spans, edges − 1, channels).

    Beyond its ends the signal keeps its first and last value.
    """
    area = np.zeros((len(signal) + 1, signal.shape[1]))
    np.cumsum(signal, axis=0, out=area[1:])
    whole = np.clip((edges + 0.5).astype(int), 0, len(signal) - 1)
    at_edges = (
        area.take(whole, axis=0) + signal.take(whole, axis=0) * (edges + 0.5 - whole)[..., None]
    )
    widths = np.maximum(np.diff(edges, axis=1), 1e-6)
    return (np.diff(at_edges, axis=1) / widths[..., None]).astype(np.float32)
