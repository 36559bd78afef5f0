"""Axivity CWA files. Opening checks and indexes every sector; samples are read when asked for."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gait_core.arrays import Floats, Ints
from gait_core.errors import UnusableFile
from gait_core.readers import cwa_format as fmt
from gait_core.readers.cwa_clock import SectorTimes, sector_times
from gait_core.readers.recording import Gap, Glance, Recording, RecordingInfo

BLOCK_SECTORS = 4096
MOST_BREAKS = 100_000
TEMPERATURE_EVERY_S = 10

Index = dict[str, NDArray[Any]]  # a column a field, a row a valid sector


@dataclass(frozen=True)
class CwaSamples:
    path: Path
    layout: int
    position: Ints  # of each valid sector in the file
    first_sample: Ints  # number of each valid sector's first sample
    knot_index: Floats
    knot_s: Floats

    def read(self, first: int, end: int) -> Floats:
        low, high = self.first_sample.searchsorted([first, end - 1], side="right") - 1
        wanted = self.position[low : high + 1]
        with self.path.open("rb", buffering=0) as file:
            file.seek(fmt.HEADER_BYTES + int(wanted[0]) * fmt.SECTOR_BYTES)
            raw = file.read(int(wanted[-1] - wanted[0] + 1) * fmt.SECTOR_BYTES)
        sectors = np.frombuffer(raw, fmt.SECTOR)
        if len(sectors) != len(wanted):
            sectors = sectors[wanted - wanted[0]]
        skip = first - int(self.first_sample[low])
        return fmt.decode(sectors, self.layout)[skip : skip + end - first]

    def time_of(self, index: Floats | Ints) -> Floats:
        return np.interp(index, self.knot_index, self.knot_s)

    def index_at(self, time_s: Floats) -> Floats:
        return np.interp(time_s, self.knot_s, self.knot_index)


def _extent(path: Path, name: str) -> tuple[int, int]:
    """Whole sectors, and bytes left over."""
    size = path.stat().st_size
    if size < fmt.HEADER_BYTES:
        raise UnusableFile(name, "the file ends inside its header. Download it again.")
    total_sectors, tail_bytes = divmod(size - fmt.HEADER_BYTES, fmt.SECTOR_BYTES)
    if total_sectors == 0:
        raise UnusableFile(name, "the file has a header but no samples: the sensor never logged.")
    return total_sectors, tail_bytes


def glance_at_cwa(path: Path, name: str) -> Glance:
    """Reads only the two ends of the file."""
    total_sectors, _ = _extent(path, name)
    with path.open("rb") as file:
        header = fmt.parse_header(file.read(fmt.HEADER_BYTES))
        count = min(BLOCK_SECTORS, total_sectors)
        raw = file.read(count * fmt.SECTOR_BYTES)
        file.seek(fmt.HEADER_BYTES + (total_sectors - count) * fmt.SECTOR_BYTES)
        raw += file.read(count * fmt.SECTOR_BYTES)
    ends = _valid_fields(np.frombuffer(raw, fmt.SECTOR), 0)
    if len(ends["count"]) == 0:
        return Glance(name, metadata=header.metadata)
    first, last = (
        _datetime(seconds) for seconds in (ends["anchor_s"].min(), ends["anchor_s"].max())
    )
    return Glance(
        name, first, last, bool((ends["layout"] == fmt.WITH_GYROSCOPE).any()), header.metadata
    )


def open_cwa(path: Path, name: str) -> Recording:
    total_sectors, tail_bytes = _extent(path, name)
    header, index, sha256 = _scan(path)
    if len(index["count"]) == 0:
        raise UnusableFile(name, f"none of its {total_sectors:,} sectors holds valid samples.")

    index = _of_commonest_mode(index)
    layout, rate_code = int(index["layout"][0]), int(index["rate_code"][0])
    has_gyroscope = layout == fmt.WITH_GYROSCOPE
    nominal_hz = fmt.nominal_rate_hz(rate_code)
    count = index["count"]
    if np.count_nonzero(np.diff(index["sequence"]) != 1) > MOST_BREAKS:
        raise UnusableFile(name, f"it is broken into more than {MOST_BREAKS:,} pieces.")
    times = sector_times(
        index["sequence"], count, index.pop("anchor_s"), index["anchor_offset"], nominal_hz
    )

    first_sample = np.cumsum(count, dtype=np.int64) - count
    opening = np.flatnonzero(times.starts_stretch)
    closing = np.append(opening[1:], len(count)) - 1
    stretches = np.column_stack([first_sample[opening], first_sample[closing] + count[closing]])
    step_s = times.first_s[opening[1:]] - times.last_s[closing[:-1]]
    first_s, last_s = _forward_only(times, opening, closing, step_s, nominal_hz)
    spanned_s = float((last_s - first_s[opening]).sum())
    intervals = int((stretches[:, 1] - stretches[:, 0] - 1).sum())

    info = RecordingInfo(
        name=name,
        sha256=sha256,
        model=header.model,
        device_id=header.device_id,
        samples=int(stretches[-1, 1]),
        nominal_rate_hz=nominal_hz,
        true_rate_hz=intervals / spanned_s if spanned_s > 0 else nominal_hz,
        first_time=_datetime(times.first_s[0]),
        last_time=_datetime(times.last_s[-1]),
        has_gyroscope=has_gyroscope,
        acc_range_g=fmt.acc_range_g(rate_code),
        gyro_range_dps=fmt.gyro_range_dps(int(index["scales"][0])) if has_gyroscope else None,
        bad_sectors=total_sectors - len(count),
        cut_short=tail_bytes > 0,
        gaps=tuple(
            Gap(_datetime(before + 1 / nominal_hz), float(step - 1 / nominal_hz))
            for before, step in zip(times.last_s[closing[:-1]], step_s, strict=True)
        ),
        metadata=header.metadata,
    )
    samples = CwaSamples(
        path,
        layout,
        index["position"],
        first_sample,
        knot_index=np.insert(first_sample.astype(float), closing + 1, stretches[:, 1] - 1),
        knot_s=np.insert(first_s, closing + 1, last_s),
    )
    if has_gyroscope:
        logged_before = index["sequence"][opening].astype(np.int64) * int(count.max())
        stretches[:, 0] += np.maximum(header.swapped_start_samples - logged_before, 0)
    every = slice(None, None, max(1, round(TEMPERATURE_EVERY_S * nominal_hz / count.max())))
    temperature = np.column_stack([first_s[every], fmt.celsius(index["temperature"][every])])
    return Recording(info, samples, stretches[stretches[:, 1] > stretches[:, 0]], temperature)


def _scan(path: Path) -> tuple[fmt.Header, Index, str]:
    """One pass over the bytes gives the hash and the fields of every valid sector."""
    columns = defaultdict(list)
    with path.open("rb") as file:
        raw_header = file.read(fmt.HEADER_BYTES)
        digest = hashlib.sha256(raw_header)
        position = 0
        while raw := file.read(BLOCK_SECTORS * fmt.SECTOR_BYTES):
            digest.update(raw)
            sectors = np.frombuffer(raw, fmt.SECTOR, count=len(raw) // fmt.SECTOR_BYTES)
            for key, column in _valid_fields(sectors, position).items():
                columns[key].append(column)
            position += len(sectors)
    index = {key: np.concatenate(columns.pop(key)) for key in list(columns)}
    return fmt.parse_header(raw_header), index, digest.hexdigest()


def _valid_fields(sectors: fmt.Sectors, position: int) -> Index:
    capacity = np.zeros(256, np.uint16)
    capacity[list(fmt.SAMPLES_PER_SECTOR)] = list(fmt.SAMPLES_PER_SECTOR.values())
    whole_s = fmt.calendar_seconds(sectors["calendar"])
    valid = (
        (sectors["tag"] == b"AX")  # an all-zero sector passes the checksum
        & (sectors["length"] == fmt.SECTOR_BYTES - 4)
        & (fmt.word_sums(sectors) == 0)
        & (sectors["count"] > 0)
        & (sectors["count"] <= capacity[sectors["layout"]])
        & (sectors["rate_code"] & 15 >= 6)
        & ~np.isnan(whole_s)
    )
    ticks = np.where(sectors["fraction"] & 0x8000, sectors["fraction"] & 0x7FFF, 0).astype(np.int32)
    whole_hz = 3200 >> (15 - (sectors["rate_code"] & 15).astype(np.int32))
    copied = ("sequence", "count", "layout", "rate_code", "scales", "temperature")
    fields: Index = {key: sectors[key] for key in copied}
    fields |= {
        "position": np.arange(position, position + len(sectors), dtype=np.int32),
        "anchor_s": whole_s + ticks / fmt.TICKS_PER_SECOND,
        "anchor_offset": sectors["anchor_offset"] + ticks * whole_hz // fmt.TICKS_PER_SECOND,
    }
    return {key: column[valid] for key, column in fields.items()}


def _of_commonest_mode(index: Index) -> Index:
    """A device keeps one layout and rate for a whole file; sectors that differ count as bad."""
    mode = index["layout"].astype(np.uint16) << 4 | index["rate_code"] & 15
    usual = mode == np.bincount(mode).argmax()
    return index if usual.all() else {key: column[usual] for key, column in index.items()}


def _forward_only(
    times: SectorTimes, opening: Ints, closing: Ints, step_s: Floats, nominal_hz: float
) -> tuple[Floats, Floats]:
    """Seconds from the first sample to each sector's start and to each stretch's last sample.

    Where the clock stepped back, what follows is moved to just after what came before, so that no
    sample is lost and no two share a time.
    """
    shift_s = np.cumsum(np.append(-times.first_s[0], np.maximum(1 / nominal_hz - step_s, 0)))
    first_s = times.first_s + np.repeat(shift_s, closing - opening + 1)
    return first_s, times.last_s[closing] + shift_s


def _datetime(seconds: float) -> datetime:
    return fmt.EPOCH + timedelta(seconds=float(seconds))
