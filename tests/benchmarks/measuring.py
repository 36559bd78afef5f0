"""What the benchmarks share. They are scripts, not tests: docs/performance.md has the commands."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

import psutil

from models.datasets import data_root


def cost(command):
    """Seconds on the clock, and the peak GB of the process and its children together."""
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    for tick in count():
        if process.poll() is not None:
            break
        with suppress(psutil.Error):
            if tick % 10 == 0:  # listing them takes time from what is being measured
                family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.05)
    assert process.returncode == 0, command
    return time.perf_counter() - began, peak / 1e9


def week(folder: Path, days=7, walker="pp05", seed=0) -> Path:
    """Built once, by the tool that lies beside the public recordings."""
    own = folder / f"{walker}-{days}d-{seed}"
    if not (own / "truth.json").exists():
        tool = data_root().parent / "tools" / "make_week.py"
        subprocess.run(
            [
                sys.executable,
                "-B",
                tool,
                own,
                "--days",
                str(days),
                "--walker",
                walker,
                "--seed",
                str(seed),
            ],
            check=True,
        )
    return own


def warmed(folder: Path) -> list[Path]:
    """The week's two files, just read, so that nobody pays for a cold disk."""
    files = [folder / "left.cwa", folder / "right.cwa"]
    os.sync()
    for path in files:
        with path.open("rb") as file:
            while file.read(2**24):
                pass
    return files
