"""Recognise a sensor table by its first lines: plain CSV, OmGui, Xsens, APDM, Shimmer, IMeasureU."""

import re
import unicodedata
from dataclasses import dataclass

from gait_core.arrays import GRAVITY_MPS2
from gait_core.errors import UnusableFile
from gait_core.readers.text import SEPARATORS, split_line

_NUMBER = re.compile(r"[+−-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_QUANTITY = {
    "acc": re.compile(
        r"(?<![a-z])(acc(?:el(?:eration|erometer)?)?(?=[xyz]?(?![a-z]))|a(?= ?[xyz](?![a-z])))"
    ),
    "gyro": re.compile(
        r"(?<![a-z])(gyr(?:o(?:scope)?)?(?=[xyz]?(?![a-z]))"
        r"|angular (?:velocity|rate)|[gw](?= ?[xyz](?![a-z])))"
    ),
}
_AXIS = re.compile(r"(?<![a-z])[xyz](?![a-z])")
_NOT_RAW = re.compile(r"free|linear|high ?g|uncal")
# In order of precedence: a pattern, and the factor to m/s², deg/s or seconds.
ACC_UNITS = {
    r"mm/": 1e-3,
    r"m/|m s|mps2": 1.0,
    r"\bmg\b": GRAVITY_MPS2 / 1000,
    r"\bg\b": GRAVITY_MPS2,
}
GYRO_UNITS = {r"rad": 57.29577951308232, r"mdps": 1e-3, r"deg|dps|°": 1.0}
TIME_UNITS = {
    r"\bms\b|milli": 1e-3,
    r"\b[uμ]s\b|micro": 1e-6,
    r"\bns\b|nano": 1e-9,
    r"\bmin": 60.0,
    r"\bs\b|\bsec": 1.0,
}


@dataclass(frozen=True)
class Layout:
    vendor: str
    separator: str
    decimal: str
    first_data_line: int  # from 0
    columns: int
    acc: list[int]
    gyro: list[int]  # empty without a gyroscope
    sensor: str
    sensors: list[str]
    time: int | None
    counter: int | None  # a packet number, which wraps
    increments: list[int]  # Xsens velocity increments, which reveal an unstated rate
    # None where the file does not say.
    rate_hz: float | None
    acc_factor: float | None
    gyro_factor: float | None
    time_factor: float | None


def recognise(lines: list[str], name: str, site: str | None, sensor: str | None) -> Layout:
    """Of several sensors in one file, take the one named `sensor`, else the one that fits `site`."""
    separator, start = _find_data(lines, name)
    rows = [split_line(line, separator) for line in lines]
    data = [row for row in rows[start:] if any(row)]
    preamble = "\n".join(lines[:start]).casefold()
    vendor = _vendor(preamble)
    labels = _labels(rows[:start], len(data[0]), vendor)
    if not any(_QUANTITY["acc"].search(label) for label in labels):
        labels = _labels_of_headerless(rows[:start], data[0], name)
        vendor = "OmGui CSV" if ":" in data[0][0] else vendor

    found = _channels(labels)
    sensors = [key for key, channels in found.items() if len(channels["acc"]) == 3]
    if not sensors:
        raise UnusableFile(name, "it lacks one of the acceleration columns ax, ay and az.")
    chosen = _choose(sensors, site, sensor, name)
    acc, gyro = ([found[chosen][q][axis] for axis in sorted(found[chosen][q])] for q in _QUANTITY)
    if 0 < len(gyro) < 3:
        raise UnusableFile(name, "it lacks one of the gyroscope columns gx, gy and gz.")

    def column(pattern: str) -> int | None:
        filled = sorted({i for row in data for i, cell in enumerate(row[: len(labels)]) if cell})
        return next((i for i in filled if re.search(pattern, labels[i])), None)

    time = column(r"^(t|secs?|seconds)\b|time(?!fine)" if vendor != "Xsens" else "sampletimefine")
    stated = re.search(r"(?:update|sampl\w+) rate\W+(\d+(?:\.\d+)?)|devices\W+(\d+)", preamble)
    in_si = vendor in ("Xsens", "APDM")
    time_factor = _unit([labels[time]], TIME_UNITS, name) if time is not None else None
    commas = separator != "," and any(
        re.fullmatch(r"[+−-]?\d*,\d+(e.*)?", c, re.I) for r in data for c in r
    )
    return Layout(
        vendor=vendor,
        separator=separator,
        decimal=","
        if commas or any("," in row[acc[0]] for row in data if len(row) > acc[0])
        else ".",
        first_data_line=start,
        columns=max(len(labels), *map(len, data)),
        acc=acc,
        gyro=gyro,
        sensor=chosen,
        sensors=sensors,
        time=time,
        counter=column("packetcounter"),
        increments=[i for i, label in enumerate(labels) if label.startswith("velinc")],
        rate_hz=float(stated[1] or stated[2]) if stated else None,
        acc_factor=_unit([labels[i] for i in acc], ACC_UNITS, name) or (1.0 if in_si else None),
        gyro_factor=_unit([labels[i] for i in gyro], GYRO_UNITS, name)
        or (GYRO_UNITS["rad"] if in_si else None),
        time_factor=1e-4 if vendor == "Xsens" else time_factor,
    )


def _find_data(lines: list[str], name: str) -> tuple[str, int]:
    """The separator and line at which rows of mostly numbers begin."""
    # A semicolon file with decimal commas also splits at commas, so the comma is tried late.
    for separator in (*reversed(SEPARATORS), " "):
        for at, line in enumerate(lines):
            filled = [cell for cell in split_line(line, separator) if cell]
            numeric = sum(bool(_NUMBER.fullmatch(cell)) for cell in filled)
            if numeric >= max(3, len(filled) - 2) and not line.startswith(("#", "//")):
                return separator, at
    if any(_QUANTITY["acc"].search(_words(line)) for line in lines):
        raise UnusableFile(name, "it has a header but no samples.")
    raise UnusableFile(name, "it is neither an Axivity CWA file nor a table of sensor samples.")


def _vendor(preamble: str) -> str:
    marks = {
        "Xsens": "packetcounter",
        "APDM": r"format=7|/angular velocity/",
        "Shimmer": "shimmer|_cal\\b",
        "Blue Trident": r"devices\W+\d|unix_timestamp_microsec|m/s/s",
    }
    return next((vendor for vendor, mark in marks.items() if re.search(mark, preamble)), "CSV")


def _words(text: str) -> str:
    return " ".join(
        re.sub(r"[_.\-()\[\]]", " ", unicodedata.normalize("NFKC", text).casefold()).split()
    )


def _labels(header_rows: list[list[str]], width: int, vendor: str) -> list[str]:
    """Each column's heading: the words above it, from the row that names the quantities down."""
    rows = [[_words(cell) for cell in row] for row in header_rows if sum(map(bool, row)) > 1]
    naming = [i for i, row in enumerate(rows) if any(_QUANTITY["acc"].search(c) for c in row)]
    if not naming:
        return []
    rows, above = rows[naming[-1] :], rows[: naming[-1]]
    width = max(width, len(rows[0]))
    rows = [row[:width] + [""] * (width - len(row)) for row in rows]
    if not any(_AXIS.search(_QUANTITY["acc"].sub(" ", cell)) for cell in rows[0]):
        rows[0] = _filled(rows[0])  # one heading spans x, y and z
    if vendor == "APDM" and above and above[-1][0] == "format=7":
        # Each sensor's serial number opens its columns, and its name follows.
        names = [cell for cell in above[-1][1:] if cell and not cell.isdigit()]
        openings = iter(names)
        named = [next(openings, "") if cell.isdigit() else "" for cell in above[-1]]
        rows.insert(0, _filled(named[:width] + [""] * (width - len(named))))
    return [" ".join(filter(None, cells)) for cells in zip(*rows, strict=True)]


def _filled(row: list[str]) -> list[str]:
    filled = list(row)
    for i in range(1, len(row)):
        filled[i] = filled[i] or filled[i - 1]
    return filled


def _labels_of_headerless(header_rows: list[list[str]], first: list[str], name: str) -> list[str]:
    count = sum(map(bool, first))
    if count not in (4, 7) or any(sum(map(bool, row)) == count for row in header_rows):
        raise UnusableFile(name, "its columns are not named time, ax, ay, az, gx, gy, gz.")
    return ["time", "ax", "ay", "az", "gx", "gy", "gz"][:count]


def _channels(labels: list[str]) -> dict[str, dict[str, dict[str, int]]]:
    """Sensor → quantity → axis → column. What precedes the quantity names the sensor."""
    found: dict[str, dict[str, dict[str, int]]] = {}
    for column, label in enumerate(labels):
        for quantity, pattern in _QUANTITY.items():
            match = pattern.search(label)
            axis = match and (_AXIS.search(label[match.end() :]) or _AXIS.search(label))
            if match and axis and not _NOT_RAW.search(label):
                sensor = _AXIS.sub("", label[: match.start()]).strip(" /")
                axes = found.setdefault(sensor, {"acc": {}, "gyro": {}})[quantity]
                if axis[0] not in axes or " wr " in label:  # Shimmer's wide-range accelerometer
                    axes[axis[0]] = column
    return found


def _choose(sensors: list[str], site: str | None, sensor: str | None, name: str) -> str:
    if sensor:
        fitting = [key for key in sensors if key == _words(sensor)]
    elif len(sensors) == 1 or site is None:
        return sensors[0]
    else:
        side, _, segment = site.partition("_")
        place = {
            "shank": "shank|ankle|tibia|shin|lower leg",
            "thigh": "thigh|upper leg",
            "foot": "foot",
        }
        pattern = (
            f"(?=.*{side})(?=.*({place[segment]}))" if segment in place else "lumbar|back|sacrum"
        )
        fitting = [key for key in sensors if re.search(pattern, key)]
    if len(fitting) != 1:
        raise UnusableFile(
            name,
            f"it holds the sensors {', '.join(sensors)}. "
            f"Name the one to use after the file, as in {name}#{sensors[-1]}.",
        )
    return fitting[0]


def _unit(labels: list[str], units: dict[str, float], name: str) -> float | None:
    stated = {
        next((factor for pattern, factor in units.items() if re.search(pattern, label)), None)
        for label in labels
    } - {None}
    if len(stated) > 1:
        raise UnusableFile(name, "the three axes of one sensor are in different units.")
    return stated.pop() if stated else None
