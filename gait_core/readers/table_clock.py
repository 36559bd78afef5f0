"""Sample times of a sensor table, from timestamps, seconds, a packet counter or a stated rate."""

import re
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from gait_core.arrays import Floats, magnitude
from gait_core.errors import UnusableFile
from gait_core.readers import cells
from gait_core.readers.recording import Gap
from gait_core.readers.sensor_layout import Layout
from gait_core.readers.tables import Hints

MOST_BREAKS = 100_000
_UNIX_EPOCH = datetime(1970, 1, 1)
_DAY_OF_1970 = {"Excel": 25_569, "MATLAB": 719_529}
_LOST_ROWS = 3  # fewer empty rows in a run are layout
_STAMP = (
    r"^(?P<date>.*?)[T ,]*(?P<h>\d\d?):(?P<m>\d\d):(?P<s>\d\d(?:[.,]\d+)?)"
    r" ?(?P<half>[AaPp][Mm])? ?(?P<zone>Z|[+-]\d\d:?\d\d)?$"
)


class TableClock:
    """Follows a table chunk by chunk, and notes where its time breaks."""

    def __init__(self, layout: Layout, name: str, hints: Hints) -> None:
        self.layout, self.name, self.hints = layout, name, hints
        self.rate_hz = layout.rate_hz or hints.rate_hz
        self.period_s = 0.0
        self.in_utc = False
        self.breaks: list[int] = []
        self.gaps: list[Gap] = []
        self._factor = layout.time_factor
        self._dated = False
        self._zero = 0.0
        self._first_zone_s: float | None = None
        self._first_s = self._last_s = self._elapsed_s = 0.0
        self._samples = 0
        self._counted: tuple[float, float] | None = None  # the last counter or line, and its total

    @property
    def first_time(self) -> datetime | None:
        return self._date(self._first_s)

    @property
    def last_time(self) -> datetime | None:
        return self._date(self._last_s)

    def _date(self, time_s: float) -> datetime | None:
        return _UNIX_EPOCH + timedelta(seconds=time_s) if self._dated else None

    def read(self, chunk: pd.DataFrame) -> Floats:
        """Seconds on the file's own scale; NaN where a cell is empty."""
        if self.layout.time is None:
            return self._counts(chunk) / self._rate(chunk)
        column = chunk[self.layout.time]
        if column.dtype.kind not in "fiu" and column.astype(str).str.contains(":").any():
            return self._stamps(column.astype(str).str.strip())
        values = cells.column_of_numbers(column, self.name).to_numpy()
        values = np.where(np.abs(values) < 1e19, values, np.nan)
        if not self._samples and np.isfinite(values).sum() > 1:
            self._settle_unit(values[np.isfinite(values)])
        return (values - self._zero) * (self._factor or 1)

    def _settle_unit(self, values: Floats) -> None:
        since_1970 = [f for f in (1, 1e-3, 1e-6, 1e-9) if 9e8 < values[0] * f < 4e9]
        step = float(np.median(np.diff(values)))
        serial_days = [day for day in _DAY_OF_1970.values() if 1e4 < values[0] - day < 5e4]
        if serial_days and self._factor is None and step < 1e-5:
            self._zero, self._factor, self._dated = serial_days[0], 86400, True
        elif since_1970 and self._factor in (None, since_1970[0]) and step * since_1970[0] > 1e-4:
            self._factor, self._dated = since_1970[0], self.layout.vendor != "Xsens"
        elif self._factor is None and step == 1:
            if not self.rate_hz:
                raise UnusableFile(
                    self.name,
                    "its time goes up by 1 a row, which could be a row number or milliseconds. "
                    "Put the unit in the heading, as in time_ms, or give the rate.",
                )
            self._factor = 1 / self.rate_hz
        elif self._factor is None and step > 1:
            raise UnusableFile(
                self.name,
                f"its time goes up by {step:g} a row, so it is not in seconds. "
                "Put the unit in the heading, as in time_ms.",
            )

    def _counts(self, chunk: pd.DataFrame) -> Floats:
        if self.layout.counter is None:
            lines = chunk.index.to_numpy(float)
            last, total = self._counted or (lines[0] - 1, -1.0)
            steps = np.diff(lines, prepend=last)
            counts = total + np.cumsum(np.where(steps > _LOST_ROWS, steps, 1))
            self._counted = lines[-1], counts[-1]
            return counts
        counter = chunk[self.layout.counter].ffill().fillna(0).clip(0, 2**32).to_numpy()
        last, total = self._counted or (counter[0], 0.0)
        counts = total + np.cumsum(np.diff(counter, prepend=last) % 65536)
        self._counted = counter[-1], counts[-1]
        return counts

    def _rate(self, chunk: pd.DataFrame) -> float:
        if not self.rate_hz and len(self.layout.increments) == 3:
            # A velocity increment is the acceleration times the sampling period.
            acc, gained = (
                magnitude(chunk[c].to_numpy()) for c in (self.layout.acc, self.layout.increments)
            )
            if (usable := (gained > 1e-6) & (acc < 1e6)).any():
                self.rate_hz = float(np.rint(np.median(acc[usable] / gained[usable])))
        if not self.rate_hz or self.rate_hz <= 0:
            raise UnusableFile(
                self.name, "it has neither a time column nor a sample rate. Give the rate in Hz."
            )
        return self.rate_hz

    def _stamps(self, text: pd.Series) -> Floats:
        if re.fullmatch(r"\d{4}-\d\d-\d\d[T ][\d:.]+", str(text.iloc[0])):  # the usual, fast way
            try:
                stamps = pd.to_datetime(text, format="ISO8601")
                self._dated = True
                return (stamps - _UNIX_EPOCH).dt.total_seconds().to_numpy()
            except (ValueError, TypeError):
                pass  # the way below names the line
        parts = text.dropna().str.extract(_STAMP)
        if (unread := parts.index[parts["h"].isna()]).size:
            raise UnusableFile(
                self.name,
                f"line {unread[0]}: {text[unread[0]][:40]!r} is not a time with hours, minutes and seconds.",
            )
        hour = parts["h"].astype(int)
        hour = hour.where(
            parts["half"].isna(), hour % 12 + 12 * (parts["half"].str.lower() == "pm")
        )
        seconds = (
            hour * 3600
            + parts["m"].astype(int) * 60
            + parts["s"].str.replace(",", ".").astype(float)
        )
        seconds += parts["date"].map(self._midnights_s(parts["date"].drop_duplicates()))
        # Keep the first row's offset from UTC throughout, as a sensor's own clock would.
        zone = parts["zone"].fillna("Z").replace("Z", "+0000").str.replace(":", "")
        zone_s = (zone.str[0] + "1").astype(int) * (
            zone.str[1:3].astype(int) * 3600 + zone.str[3:].astype(int) * 60
        )
        if self._first_zone_s is None:
            self._first_zone_s = float(zone_s.iloc[0])
            self.in_utc = pd.notna(parts["zone"].iloc[0]) and self._first_zone_s == 0
        return (seconds - zone_s + self._first_zone_s).reindex(text.index).to_numpy(float)

    def _midnights_s(self, dates: pd.Series) -> dict[str, float]:
        midnights = {}
        for line, cell in dates.items():
            try:
                day = cells.calendar_date(cell, cells.date_order(dates) or self.hints.date_order)
            except ValueError as error:
                raise UnusableFile(self.name, f"line {line}: {cell[:40]!r} {error}.") from None
            self._dated |= day is not None
            midnights[cell] = (day - _UNIX_EPOCH.date()).days * 86400.0 if day else 0.0
        return midnights

    def advance(self, time_s: Floats) -> Floats:
        """Seconds from the first sample, never decreasing."""
        if not self._samples:
            self._first_s = self._last_s = float(time_s[0])
            self.period_s = float(np.median(np.diff(time_s))) if len(time_s) > 1 else 1.0
            if not self.period_s > 1e-5:
                raise UnusableFile(
                    self.name,
                    "its times do not rise from row to row: they are too coarse, or in reverse.",
                )
        if self._dated and not (time_s.min() > -2e9 and time_s.max() < 1e10):
            raise UnusableFile(self.name, "some of its times are centuries apart.")
        step_s = np.diff(time_s, prepend=self._last_s)
        backwards = step_s < -2 * self.period_s
        for at in np.flatnonzero(backwards | (step_s > max(3.5 * self.period_s, 0.035))):
            if len(self.breaks) == MOST_BREAKS:
                raise UnusableFile(
                    self.name, f"it is broken into more than {MOST_BREAKS:,} pieces."
                )
            start_s = time_s[at] - step_s[at] + self.period_s
            self.breaks.append(self._samples + int(at))
            self.gaps.append(Gap(self._date(start_s), float(step_s[at] - self.period_s)))
        elapsed_s = self._elapsed_s + np.cumsum(np.where(backwards, self.period_s, step_s))
        elapsed_s = np.maximum.accumulate(np.maximum(elapsed_s, self._elapsed_s))
        self._last_s, self._elapsed_s = float(time_s[-1]), float(elapsed_s[-1])
        self._samples += len(time_s)
        return elapsed_s
