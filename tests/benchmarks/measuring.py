"""What the benchmarks share. They are scripts, not tests: docs/performance.md has the commands."""

import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from models.datasets import data_root


def cost(command):
    """Seconds on the clock, and the peak GB of the process and its children together."""
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(
        list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak,
                sum(
                    each.memory_info().rss for each in [process, *process.children(recursive=True)]
                ),
            )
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
    for name in ("left.cwa", "right.cwa"):  # so that nobody pays for a cold disk
        with (own / name).open("rb") as file:
            while file.read(2**24):
                pass
    return own
