"""The block of numbers under the header of a text export."""

from pathlib import Path

import numpy as np

from gait_core.arrays import Floats
from gait_core.errors import UnusableFile
from gait_core.readers.mocap.capture import MOST_FRAMES, check_clock, plausible
from gait_core.readers.text import open_text

LARGEST_BYTES = 128 * 2**20
MOST_VALUES = 20_000_000


def read_lines(path: Path, name: str, encoding: str | None) -> list[str]:
    with open_text(path, name, encoding, LARGEST_BYTES) as file:
        text = file.read()
    if text.count("\n") > MOST_FRAMES + 100:
        raise UnusableFile(name, f"it has more than {MOST_FRAMES:,} rows.")
    return text.split("\n")


def cells_of(line: str) -> list[str]:
    """Between tabs an empty cell is a gap; some programs write spaces instead."""
    return [cell.strip() for cell in line.split("\t")] if "\t" in line else line.split()


def read_grid(lines: list[str], first: int, width: int, name: str) -> Floats:
    """Rows from line index `first` on, with NaN for empty cells."""
    numbered = [(at, line) for at, line in enumerate(lines[first:], first + 1) if line.strip()]
    if numbered and lines[-1].strip() and len(cells_of(lines[-1])) < width:
        numbered.pop()  # the copy stopped within this line
    if len(numbered) < 2:
        raise UnusableFile(name, "it has a header but fewer than two rows.")
    _check_size(len(numbered), width, name)
    grid = np.full((len(numbered), width), np.nan)
    for row, (at, line) in zip(grid, numbered, strict=True):
        cells = cells_of(line.replace(",", "."))
        # Without tabs, a short row does not say which of its cells is missing.
        if any(cells[width:]) or ("\t" not in line and 1 < len(cells) < width):
            raise UnusableFile(name, f"line {at} does not have the header's {width} cells.")
        try:
            values = [float(cell or "nan") for cell in cells[:width]]
        except ValueError:
            raise UnusableFile(name, f"line {at} has a cell that is not a number.") from None
        row[: len(values)] = values
    return plausible(grid)


def by_frame(grid: Floats, frame_numbers: Floats, rate_hz: float, name: str) -> Floats:
    """Rows at their frame numbers, so that missing rows leave a hole and shift nothing."""
    if not (np.diff(frame_numbers.round()) > 0).all():
        raise UnusableFile(name, "its frame numbers or times are missing or do not rise.")
    index = (frame_numbers.round() - frame_numbers[0].round()).astype(int)
    check_clock(name, index[-1] + 1, rate_hz)
    _check_size(index[-1] + 1, grid.shape[1], name)
    filled = np.full((index[-1] + 1, grid.shape[1]), np.nan)
    filled[index] = grid
    return filled


def by_time(grid: Floats, time_s: Floats, name: str) -> tuple[Floats, float]:
    """Evenly spaced rows and their rate, from times that may be rounded or have holes."""
    steps_s = np.diff(time_s)
    if not (steps_s > 1e-6).all():
        raise UnusableFile(name, "its times are missing or do not rise.")
    frames = np.r_[0, np.cumsum(np.maximum(np.round(steps_s / np.median(steps_s)), 1))]
    rate_hz = float(frames[-1] / (time_s[-1] - time_s[0]))
    if np.abs(frames / rate_hz - (time_s - time_s[0])).max() > max(1 / rate_hz, 0.002):
        raise UnusableFile(name, "its times are unevenly spaced. Export it at a fixed rate.")
    return by_frame(grid, frames, rate_hz, name), rate_hz


def _check_size(rows: int, width: int, name: str) -> None:
    if rows * width > MOST_VALUES:
        raise UnusableFile(name, f"it holds more than {MOST_VALUES:,} values. Crop it to the walk.")
