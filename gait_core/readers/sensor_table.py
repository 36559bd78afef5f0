"""Sensor tables of any length. The text is parsed once, in chunks, into a temporary binary file."""

import hashlib
import itertools
import tempfile
import threading
import weakref
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from gait_core.arrays import ACC, GRAVITY_MPS2, GYRO, Floats, Ints
from gait_core.errors import UnusableFile
from gait_core.readers import cells
from gait_core.readers.recording import Recording, RecordingInfo
from gait_core.readers.sensor_layout import Layout, recognise
from gait_core.readers.table_clock import TableClock
from gait_core.readers.table_values import NARROWEST_DPS, NARROWEST_G, RangeEvidence, UnitEvidence
from gait_core.readers.tables import Hints
from gait_core.readers.text import open_text

CHUNK_ROWS = 100_000
MOST_ROWS = 1_000_000_000
_HEAD_LINES = 200


class TableSamples:
    def __init__(self) -> None:
        self._values, self._times = tempfile.TemporaryFile(), tempfile.TemporaryFile()  # noqa: SIM115
        for file in (self._values, self._times):
            weakref.finalize(self, file.close)
        self._lock = threading.Lock()
        self.count = 0

    def append(self, time_s: Floats, values: Floats) -> None:
        self._times.write(time_s.astype(float).tobytes())
        self._values.write(values.astype(np.float32).tobytes())
        self.count += len(values)

    def finish(self, factors: Floats) -> None:
        self._times.flush()
        self._time_s = np.asarray(np.memmap(self._times, float, "r"))
        self._factors = factors.astype(np.float32)

    def read(self, first: int, end: int, step: int = 1) -> Floats:
        with self._lock:
            self._values.seek(24 * int(first))
            raw = self._values.read(24 * int(end - first))
        return np.frombuffer(raw, np.float32).reshape(-1, 6)[::step] * self._factors

    def time_of(self, index: Floats | Ints) -> Floats:
        whole = np.clip(index, 0, self.count - 2).astype(int)
        before, after = self._time_s[whole], self._time_s[whole + 1]
        return before + (after - before) * np.clip(index - whole, 0, 1)

    def index_at(self, time_s: Floats) -> Floats:
        whole = np.clip(self._time_s.searchsorted(time_s, side="right") - 1, 0, self.count - 2)
        before, after = self._time_s[whole], self._time_s[whole + 1]
        return whole + np.clip((time_s - before) / np.maximum(after - before, 1e-9), 0, 1)


def layout_of(path: Path, name: str, site: str | None, sensor: str | None, hints: Hints) -> Layout:
    with open_text(path, name, hints.encoding) as file:
        head = [line.rstrip("\n") for line in itertools.islice(file, _HEAD_LINES)]
    return recognise(head, name, site, sensor)


def open_sensor_table(
    path: Path, name: str, site: str | None, sensor: str | None, hints: Hints
) -> Recording:
    layout = layout_of(path, name, site, sensor, hints)
    samples, clock, units = TableSamples(), TableClock(layout, name, hints), UnitEvidence()
    acc_range, gyro_range, incomplete = RangeEvidence(), RangeEvidence(), 0
    for chunk in _chunks(path, name, layout, hints):
        values = np.zeros((len(chunk), 6))
        values[:, : 3 + len(layout.gyro)] = chunk[layout.acc + layout.gyro]
        time_s = clock.read(chunk)
        # A missing cell leaves a hole, and so does a row filled with one value, such as 0 or -9999.
        whole = (np.abs(values) < 1e9).all(axis=1) & ~np.isnan(time_s)
        whole &= (values != values[:, :1]).any(axis=1)
        incomplete += int((~whole).sum())
        if whole.any():
            samples.append(clock.advance(time_s[whole]), values[whole])
            units.add(values[whole], clock.period_s)
            acc_range.add(values[whole, ACC])
            gyro_range.add(values[whole, GYRO])
        if samples.count > MOST_ROWS:
            raise UnusableFile(name, f"it has more than {MOST_ROWS:,} rows.")
    if samples.count < 2:
        raise UnusableFile(name, "it has fewer than two complete rows of samples.")
    factors = units.factors(layout, name)
    samples.finish(factors)

    with path.open("rb") as raw:
        sha256 = hashlib.file_digest(raw, "sha256").hexdigest()
    edges = np.array([0, *clock.breaks, samples.count])
    stretches = np.column_stack([edges[:-1], edges[1:]])
    spanned_s = float(np.diff(samples.time_of(stretches - np.array([0, 1]))).sum())
    several = {"sensor": layout.sensor, "sensors": ", ".join(layout.sensors)}
    info = RecordingInfo(
        name=name,
        sha256=sha256,
        model=layout.vendor,
        samples=samples.count,
        nominal_rate_hz=clock.rate_hz,
        true_rate_hz=(samples.count - len(stretches)) / spanned_s
        if spanned_s
        else 1 / clock.period_s,
        first_time=clock.first_time,
        last_time=clock.last_time,
        has_gyroscope=units.largest_rate > 0,
        acc_range_g=acc_range.limit(factors[0] / GRAVITY_MPS2, NARROWEST_G),
        gyro_range_dps=gyro_range.limit(factors[3], NARROWEST_DPS),
        incomplete_rows=incomplete,
        in_utc=clock.in_utc,
        gaps=tuple(clock.gaps),
        metadata=several if len(layout.sensors) > 1 else {},
    )
    return Recording(info, samples, stretches)


def _chunks(path: Path, name: str, layout: Layout, hints: Hints) -> Iterator[pd.DataFrame]:
    """The columns that we need, numbered as in the file, with line numbers as the index."""
    numeric = [*layout.acc, *layout.gyro, *layout.increments]
    numeric += [] if layout.counter is None else [layout.counter]
    wanted = numeric + ([] if layout.time is None else [layout.time])
    with open_text(path, name, hints.encoding) as file:
        for _ in range(layout.first_data_line):
            file.readline()
        try:
            for chunk in pd.read_csv(
                file,
                sep=r"\s+" if layout.separator == " " else layout.separator,
                decimal=layout.decimal,
                names=range(layout.columns + 1),
                index_col=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                chunksize=CHUNK_ROWS,
                low_memory=False,
            ):
                chunk.index += layout.first_data_line + 1
                if (extra := chunk[layout.columns].dropna()).size:
                    raise UnusableFile(
                        name, f"line {extra.index[0]} has more cells than the header."
                    )
                chunk = (
                    chunk[~chunk[0].str.match(r"#(?!N/A)|//|```", na=False)]
                    if chunk[0].dtype == "str"
                    else chunk
                )
                chunk = chunk[sorted(set(wanted))].dropna(how="all")
                for column in numeric:
                    chunk[column] = cells.column_of_numbers(chunk[column], name)
                if len(chunk):
                    yield chunk
        except pd.errors.ParserError:
            raise UnusableFile(
                name, "some rows have more cells than the header, or a quote is never closed."
            ) from None
