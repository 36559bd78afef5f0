"""Marker trajectories as OpenSim, OpenCap and Motion Analysis write them."""

import numpy as np

from gait_core.errors import UnusableFile
from gait_core.readers.mocap import capture
from gait_core.readers.mocap.grid import by_frame, cells_of, read_grid


def is_trc(lines: list[str]) -> bool:
    return lines[0].lstrip().lower().startswith("pathfiletype")


def read_trc(lines: list[str], name: str) -> capture.Capture:
    try:
        header = dict(zip(lines[1].lower().split(), lines[2].split(), strict=False))
        rate_hz, unit = float(header["datarate"].replace(",", ".")), header["units"]
        declared = int(header["numframes"])
        labels = [label for label in cells_of(lines[3])[2:] if label]
    except (IndexError, KeyError, ValueError):
        raise UnusableFile(name, "its TRC header is damaged or cut short.") from None
    grid = read_grid(lines, 5, 2 + 3 * len(labels), name)
    # Times are often rounded to a millisecond, so they only check the rate.
    frames, time_s = grid[:, 0], grid[:, 1]
    filled = by_frame(grid[:, 2:], frames, rate_hz, name)
    if not np.isclose(time_s[-1] - time_s[0], (len(filled) - 1) / rate_hz, 0.01, 0.002):
        raise UnusableFile(name, f"its times do not fit its stated rate of {rate_hz:g} Hz.")
    positions = capture.seen(filled.reshape(len(filled), len(labels), 3))
    positions_m = positions.swapaxes(0, 1) * capture.metres_per(unit, name)
    return capture.Capture(
        format="TRC markers",
        frames=len(filled),
        rate_hz=rate_hz,
        first_s=float(time_s[0]),
        markers_m=dict(zip(labels, positions_m, strict=True)),
        notices=capture.cut_short(len(grid), declared),
    )
