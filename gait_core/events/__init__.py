"""When the foot lands (initial contact) and leaves the ground (final contact)."""

from collections.abc import Sequence
from typing import Protocol

from gait_core.arrays import Floats
from gait_core.events import acceleration_peaks, gyro_minima, tcn
from gait_core.events.contacts import Contacts


class Detector(Protocol):
    def __call__(self, bouts: Sequence[Floats], /) -> list[Contacts]:
        """The contacts in each body-frame walking signal at 100 Hz."""


DETECTORS: dict[str, Detector] = {
    "tcn": tcn.detect,
    "gyro_minima": gyro_minima.detect,
    "acceleration_peaks": acceleration_peaks.detect,
}
