"""The throughput of `gaitchart batch` on this machine's cores, beside importing one week alone."""

import argparse
import os
import shutil
import sys
from pathlib import Path

from tests.benchmarks.measuring import cost, week

WEEKS = 4


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="needs 15 GB for a while")
    folder = parser.parse_args().folder
    source, study = week(folder), folder / "study"
    shutil.rmtree(study, ignore_errors=True)
    study.mkdir()
    lines = ["patient,visit,left,right"]
    for number in range(WEEKS):
        for side in ("left", "right"):
            with Path(shutil.copy(source / f"{side}.cwa", study / f"{number}-{side}.cwa")).open(
                "r+b"
            ) as copy:
                copy.seek(1000)  # a spare byte of the header, so that each has a hash of its own
                copy.write(bytes([number]))
        lines.append(f"P{number},preop,{number}-left.cwa,{number}-right.cwa")
    (study / "all.csv").write_text("\n".join(lines))
    (study / "one.csv").write_text("\n".join(lines[:2]))
    os.sync()
    for name, weeks in (("one", 1), ("all", WEEKS)):
        store = study / name
        seconds, peak_gb = cost(
            [sys.executable, "-m", "gait_core", "batch", study / f"{name}.csv", "--data-dir", store]
        )
        database_mb = (store / "gaitchart.duckdb").stat().st_size / 1e6
        print(
            f"{weeks} weeks, {os.cpu_count()} cores: {seconds:.0f} s, "
            f"{3600 * weeks / seconds:.0f} weeks an hour, {peak_gb:.2f} GB, database {database_mb:.1f} MB"
        )
    shutil.rmtree(study)


if __name__ == "__main__":
    main()
