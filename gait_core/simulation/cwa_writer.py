"""Write simulated signals as an AX6 would store them."""

import struct
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from urllib.parse import urlencode

import numpy as np

from gait_core.arrays import ACC, GRAVITY_MPS2, GYRO, Floats
from gait_core.readers import cwa_format as fmt

_PER_SECTOR = fmt.SAMPLES_PER_SECTOR[fmt.WITH_GYROSCOPE]


@dataclass(frozen=True)
class Device:
    device_id: int = 6000001
    nominal_rate_hz: int = 100
    true_rate_hz: float = 100.0  # samples in a second of the device's own clock
    acc_range_g: int = 8
    gyro_range_dps: int = 1000
    firmware: int = 56
    metadata: dict[str, str] = field(default_factory=dict)


def write_cwa(
    path: Path, signal: Floats, start: datetime, device: Device, celsius: float | Floats = 31.0
) -> None:
    """Store a sensor-frame signal sampled at the device's true rate. `celsius` may be per sample."""
    path.write_bytes(header_bytes(device) + sectors_of(signal, start, device, celsius).tobytes())


def header_bytes(device: Device) -> bytes:
    header = bytearray(b"\xff" * fmt.HEADER_BYTES)
    id_high, id_low = divmod(device.device_id, 0x10000)
    struct.pack_into("<2sHBHIH", header, 0, b"MD", 1020, 0x64, id_low, 0, id_high)
    header[35], header[36], header[41] = _gyro_code(device), _rate_code(device), device.firmware
    header[64:512] = urlencode(device.metadata).encode().ljust(448)[:448]
    return bytes(header)


def sectors_of(
    signal: Floats, start: datetime, device: Device, celsius: float | Floats = 31.0
) -> fmt.Sectors:
    """One run of logging. Like the device, this keeps whole sectors only and saturates."""
    sectors = np.zeros(len(signal) // _PER_SECTOR, fmt.SECTOR)
    kept = len(sectors) * _PER_SECTOR
    full_scale = np.hstack(
        [
            signal[:kept, GYRO] / device.gyro_range_dps,
            signal[:kept, ACC] / (device.acc_range_g * GRAVITY_MPS2),
        ]
    )
    sectors["values"] = np.rint(full_scale * 32768).clip(-32767, 32767).reshape(-1, 240)
    sectors["tag"], sectors["length"] = b"AX", fmt.SECTOR_BYTES - 4
    sectors["layout"], sectors["count"] = fmt.WITH_GYROSCOPE, _PER_SECTOR
    sectors["rate_code"] = _rate_code(device)
    sectors["scales"] = 3 + (_rate_code(device) >> 6) << 13 | _gyro_code(device) << 10
    sectors["sequence"] = np.arange(len(sectors))
    sectors["events"][:1] = 1  # logging started
    per_sector = np.broadcast_to(celsius, len(signal))[:kept:_PER_SECTOR]
    sectors["temperature"] = np.rint((per_sector + 50) * 256 / 75)

    # A sector's anchor is the sample after its last.
    anchor_s = np.arange(1, len(sectors) + 1) * _PER_SECTOR / device.true_rate_hz
    anchor_s += (start - fmt.EPOCH).total_seconds()
    ticks = np.rint(anchor_s * fmt.TICKS_PER_SECOND).astype(np.int64)
    seconds, fraction = np.divmod(ticks, fmt.TICKS_PER_SECOND)
    sectors["calendar"], sectors["fraction"] = fmt.pack_calendar(seconds), 0x8000 | fraction
    sectors["anchor_offset"] = _PER_SECTOR - fraction * device.nominal_rate_hz // 32768
    seal(sectors)
    return sectors


def seal(sectors: fmt.Sectors) -> None:
    """Set the checksums."""
    sectors["checksum"] -= fmt.word_sums(sectors).astype(np.uint16)


def _rate_code(device: Device) -> int:
    range_code = round(np.log2(16 / device.acc_range_g))
    return int(range_code << 6 | 15 - round(np.log2(3200 / device.nominal_rate_hz)))


def _gyro_code(device: Device) -> int:
    return round(float(np.log2(8000 / device.gyro_range_dps)))
