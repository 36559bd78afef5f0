"""The thesis's input (Ruder 2025, 3.2.2): aligned to, and scaled by, each person's own walking."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from gait_core.arrays import GRAVITY_MPS2, Floats
from gait_core.bouts.windows import Activity
from gait_core.signals.body_frame import estimate_axes, rotation_from, to_body_frame
from gait_core.signals.resampling import to_rate
from models.datasets.activity import Clip

RATE_HZ = 100
WINDOW = 500


def aligned(clips: Sequence[Clip]) -> list[tuple[Floats, Floats]]:
    """Each clip at 100 Hz in its leg's body frame, and that leg's walking in the same frame.

    This uses the true labels, as the thesis uses a hand-picked lab walk. A leg that never walks
    (the exercise set) is aligned to its own movement.
    """
    legs = defaultdict(list)
    for clip in clips:
        legs[clip.dataset, clip.subject, clip.side].append(clip)
    frames = {}
    for key, own in legs.items():
        walking = np.concatenate([clip.signal[clip.target == Activity.WALKING] for clip in own])
        signal = walking if len(walking) > 100 else np.concatenate([clip.signal for clip in own])
        axes = estimate_axes(signal[:30_000], own[0].rate_hz)
        rotation = rotation_from(axes.up, axes.left)
        frames[key] = rotation, to_body_frame(walking, rotation, key[2])
    return [
        (to_rate(to_body_frame(clip.signal, rotation, clip.side), clip.rate_hz, RATE_HZ), walking)
        for clip in clips
        for rotation, walking in [frames[clip.dataset, clip.subject, clip.side]]
    ]


def scaled(clips: Sequence[Clip]) -> Iterator[Floats]:
    """A leg that never walks takes the mean scale of those that do."""
    signals = aligned(clips)
    usual_sd = np.mean(
        [walking.std(axis=0) for _, walking in signals if len(walking) > 100], axis=0
    )
    for signal, walking in signals:
        if len(walking) > 100:
            yield (signal - walking.mean(axis=0)) / (walking.std(axis=0) + 1e-3)
        else:
            yield (signal - np.array([0, 0, GRAVITY_MPS2, 0, 0, 0])) / usual_sd


def window_starts(samples: int) -> np.ndarray:
    """Half overlapping, the last flush with the end."""
    last = max(samples - WINDOW, 0)
    return np.unique(np.append(np.arange(0, last, WINDOW // 2), last))
