"""Motion-capture files in, a `Capture` or a stride table out. Judged by content, never by name."""

import pandas as pd

from gait_core.errors import UnusableFile
from gait_core.readers import Source, is_cwa
from gait_core.readers.mocap.c3d import is_c3d, read_c3d
from gait_core.readers.mocap.capture import Capture
from gait_core.readers.mocap.grid import read_lines
from gait_core.readers.mocap.mot import is_mot, read_mot
from gait_core.readers.mocap.stride_table import is_stride_table, read_stride_table
from gait_core.readers.mocap.trc import is_trc, read_trc
from gait_core.readers.mocap.visual3d import is_visual3d, read_visual3d
from gait_core.readers.text import first_bytes, open_text

_HEAD_CHARACTERS = 2**18
_LARGEST_WORKBOOK_BYTES = 4 * 2**20  # a workbook is read whole, even for a look at its top


def format_of(source: Source) -> str | None:
    path, name = source.path, source.name
    if is_c3d(first_bytes(path, name)):
        return "c3d"
    if is_cwa(source):
        return None
    with open_text(path, name, source.hints.encoding, _LARGEST_WORKBOOK_BYTES) as file:
        lines = file.read(_HEAD_CHARACTERS).split("\n")[:100]
    tests = {"trc": is_trc, "mot": is_mot, "visual3d": is_visual3d, "strides": is_stride_table}
    return next((kind for kind, test in tests.items() if test(lines)), None)


def read_motion_capture(source: Source) -> Capture | pd.DataFrame:
    kind = format_of(source)
    if kind is None:
        raise UnusableFile(
            source.name,
            "it is not a C3D, TRC, OpenSim or Visual3D file, nor a table with a stride_time_s column.",
        )
    if kind == "c3d":
        return read_c3d(source.path, source.name)
    if kind == "strides":
        return read_stride_table(source)
    lines = read_lines(source.path, source.name, source.hints.encoding)
    if kind == "visual3d":
        return read_visual3d(lines, source.name, source.hints.rate_hz)
    return read_trc(lines, source.name) if kind == "trc" else read_mot(lines, source.name)
