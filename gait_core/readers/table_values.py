"""What a sensor table's values say where its header does not: their units, and the sensor's range."""

import numpy as np

from gait_core.arrays import ACC, GRAVITY_MPS2, GYRO, Floats, magnitude, unit
from gait_core.errors import UnusableFile
from gait_core.readers.sensor_layout import ACC_UNITS, GYRO_UNITS, Layout

# Just under the narrowest ranges that an AX6 offers, and over its widest.
NARROWEST_G, NARROWEST_DPS, _WIDEST_DPS = 1.9, 120.0, 2100


class UnitEvidence:
    def __init__(self) -> None:
        self.gravity: list[float] = []
        self.turn_ratios: list[Floats] = []
        self.largest_rate = self.often_reached_rate = 0.0

    def add(self, values: Floats, period_s: float) -> None:
        self.gravity.append(float(np.median(magnitude(values[:, ACC]))))
        often, largest = np.quantile(np.abs(values[:, GYRO]), [0.99, 1]).tolist()
        self.largest_rate = max(self.largest_rate, largest)
        self.often_reached_rate = max(self.often_reached_rate, often)
        # Where gravity turns in the sensor's frame, the gyroscope must have turned about as far.
        size = max(1, round(0.2 / period_s))
        blocks = values[: len(values) // size * size].reshape(-1, size, 6).mean(axis=1)
        down = unit(blocks[:, ACC])
        tilted_deg = np.degrees(np.arccos(np.clip((down[1:] * down[:-1]).sum(axis=1), -1, 1)))
        turned = magnitude(blocks[1:, GYRO]) * size * period_s
        self.turn_ratios.append((turned / np.maximum(tilted_deg, 1))[tilted_deg > 8][:1000])

    def factors(self, layout: Layout, name: str) -> Floats:
        gravity = float(np.median(self.gravity))
        fitting = [f for f in ACC_UNITS.values() if 0.6 < gravity * f / GRAVITY_MPS2 < 2.2]
        if not fitting or layout.acc_factor not in (None, *fitting):
            expected = "the unit that it states" if layout.acc_factor else "g, mg, m/s² or mm/s²"
            raise UnusableFile(
                name,
                f"its typical acceleration, {gravity:.3g}, is not gravity in {expected}. "
                "Export calibrated values with gravity included.",
            )
        ratios = np.concatenate(self.turn_ratios)
        ratio = float(np.median(ratios)) if len(ratios) >= 3 else 1.0
        in_radians = ratio < 0.06 and self.largest_rate < 40
        gyro_factor = layout.gyro_factor or (GYRO_UNITS["rad"] if in_radians else 1.0)
        suspect = self.largest_rate if ratio * gyro_factor > 12 else self.often_reached_rate
        if suspect * gyro_factor > _WIDEST_DPS:
            raise UnusableFile(
                name, "its gyroscope values are too large for their unit. Export them in deg/s."
            )
        return np.repeat([fitting[0], gyro_factor], 3)


class RangeEvidence:
    """A sensor at the end of its range repeats its largest value, which movement never does."""

    def __init__(self) -> None:
        self.chunks: list[tuple[float, int]] = []  # the largest value, and its repeats

    def add(self, values: Floats) -> None:
        size = np.abs(values)
        repeats = (size[1:] >= 0.99 * size.max()) & (values[1:] == values[:-1])
        self.chunks.append((float(size.max()), int(repeats.sum())))

    def limit(self, factor: float, narrowest: float) -> float | None:
        """None if the range was never reached."""
        largest = max(size for size, _ in self.chunks)
        repeats = sum(count for size, count in self.chunks if size >= 0.99 * largest)
        return float(largest * factor) if repeats >= 3 and largest * factor >= narrowest else None
