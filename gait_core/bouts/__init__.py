"""What the leg is doing, and when that is level walking."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gait_core.arrays import Floats, Ints, runs
from gait_core.bouts import harmonic, resnet_bilstm
from gait_core.bouts.windows import LABEL_S, RATE_HZ, Activity, label_count
from gait_core.signals.resampling import Sensor

LONGEST_HESITATION_S = 1.0
SHORTEST_BOUT_S = 1.5
_GROUP_S = 1800  # spans go to a detector in groups of about this length


class Detector(Protocol):
    def __call__(self, signals: Sequence[Floats], /) -> list[Ints]:
        """For each sensor-frame signal at `RATE_HZ`, an `Activity` for every `LABEL_S`."""


def _all_walking(signals: Sequence[Floats]) -> list[Ints]:
    return [np.full(label_count(len(signal)), Activity.WALKING) for signal in signals]


DETECTORS: dict[str, Detector] = {
    "resnet_bilstm": resnet_bilstm.label,
    "harmonic": harmonic.label,
    "all": _all_walking,
}


@dataclass(frozen=True)
class Activities:
    """Spells of one activity each, in order. Time outside them is static."""

    spans_s: Floats
    kinds: Ints

    def of(self, kind: Activity) -> Floats:
        return self.spans_s[self.kinds == kind]


def find_activities(
    sensor: Sensor, moving_s: Floats, detector: Detector, progress: Callable[[float], None]
) -> Activities:
    spans, kinds = [np.empty((0, 2))], [np.empty(0, int)]
    for group in groups_of(moving_s, _GROUP_S):
        signals = [sensor.signal(start_s, end_s, RATE_HZ) for start_s, end_s in group]
        for (start_s, end_s), raw_labels in zip(group, detector(signals), strict=True):
            labels = tidy(raw_labels)
            edges = np.concatenate(
                [[0], np.flatnonzero(labels[1:] != labels[:-1]) + 1, [len(labels)]]
            )
            edges_s = np.minimum(start_s + edges * LABEL_S, end_s)
            spans.append(np.column_stack([edges_s[:-1], edges_s[1:]]))
            kinds.append(labels[edges[:-1]])
        progress(group[-1, 1] / moving_s[-1, 1])
    return Activities(np.concatenate(spans), np.concatenate(kinds))


def tidy(labels: Ints) -> Ints:
    """Bridge a moment's doubt within walking, and drop walking too brief to hold a stride."""
    walking = labels == Activity.WALKING
    if not walking.any():
        return labels
    labels = labels.copy()
    for first, end in runs(~walking):
        if first > 0 and end < len(labels) and (end - first) * LABEL_S <= LONGEST_HESITATION_S:
            labels[first:end] = Activity.WALKING
    for first, end in runs(labels == Activity.WALKING):
        if (end - first) * LABEL_S < SHORTEST_BOUT_S and end - first < len(labels):
            labels[first:end] = Activity.OTHER
    return labels


def groups_of(spans_s: Floats, total_s: float) -> Iterator[Floats]:
    """Consecutive spans in groups that last about `total_s` together."""
    if len(spans_s):
        group = np.cumsum(spans_s[:, 1] - spans_s[:, 0]) // total_s
        yield from np.split(spans_s, np.flatnonzero(np.diff(group)) + 1)
