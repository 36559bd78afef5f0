"""Files in, a `Recording` out. A file is judged by its content, never by its name."""

from dataclasses import dataclass, field
from pathlib import Path

from gait_core.errors import UnusableFile
from gait_core.readers.cwa import glance_at_cwa, open_cwa
from gait_core.readers.recording import LONGEST_RECORDING_DAYS, Glance, Recording
from gait_core.readers.sensor_table import layout_of, open_sensor_table
from gait_core.readers.tables import Hints
from gait_core.readers.text import first_bytes, require_file

LARGEST_CWA_BYTES = 4 * 2**30  # an AX6 holds 1 GB
_CWA_MARK = b"MD\xfc\x03"
_ARCHIVES = {b"7z\xbc\xaf": "7z", b"Rar!": "RAR", b"\xfd7zXZ": "xz", b"BZh": "bzip2"}


@dataclass(frozen=True)
class Source:
    """A file, with what its path does not say."""

    path: Path
    name: str  # as the user knows it; uploads and stored files lie under other names
    sensor: str | None = None  # which one, where the file holds several
    hints: Hints = field(default_factory=Hints)

    @staticmethod
    def of(file: "str | Path | Source", hints: Hints | None = None) -> "Source":
        """`walk.csv#left ankle` picks one sensor of a table."""
        if isinstance(file, Source):
            return file
        path, sensor = Path(file), None
        stem, _, suffix = str(file).rpartition("#")
        if stem and not path.exists() and Path(stem).is_file():
            path, sensor = Path(stem), suffix
        return Source(path, path.name or str(path), sensor, hints or Hints())


def is_cwa(source: Source) -> bool:
    """False for what may be a table. What can be neither raises, with the cause."""
    path, name = source.path, source.name
    require_file(path, name)
    with path.open("rb") as file:
        if file.read(4) == _CWA_MARK:
            if path.stat().st_size > LARGEST_CWA_BYTES:
                raise UnusableFile(name, "at over 4 GB it is larger than any sensor's memory.")
            return True
    head = first_bytes(path, name)
    if head.startswith(_CWA_MARK):
        raise UnusableFile(name, "it is a CWA file compressed with gzip. Unpack it first.")
    for mark, kind in _ARCHIVES.items():
        if head.startswith(mark):
            raise UnusableFile(name, f"it is a {kind} archive. Unpack it first.")
    if head[1024:1028] == b"AX\xfc\x01":
        raise UnusableFile(name, "it is a CWA file with a damaged header. Download it again.")
    return False


def glance_at(source: Source) -> Glance:
    if is_cwa(source):
        return glance_at_cwa(source.path, source.name)
    layout = layout_of(source.path, source.name, None, source.sensor, source.hints)
    several = {"sensors": ", ".join(layout.sensors)} if len(layout.sensors) > 1 else {}
    return Glance(source.name, has_gyroscope=bool(layout.gyro), metadata=several)


def open_recording(file: str | Path | Source, site: str | None = None) -> Recording:
    source = Source.of(file)
    if is_cwa(source):
        recording = open_cwa(source.path, source.name)
    else:
        recording = open_sensor_table(source.path, source.name, site, source.sensor, source.hints)
    if (days := recording.duration_s / 86400) > LONGEST_RECORDING_DAYS:
        raise UnusableFile(
            source.name,
            f"its clock spans {days:,.0f} days; one recording may span {LONGEST_RECORDING_DAYS}.",
        )
    return recording
