"""A two-leg week: its cost beside scikit-digital-health's reader, and its results beside the truth."""

import argparse
import json
import shutil
import sys
from pathlib import Path

import pandas as pd

from tests.benchmarks.measuring import cost, warmed, week

PEER = "import sys, skdh\nfor file in sys.argv[1:]: skdh.io.ReadCwa().predict(file=file)"
ROUNDS = 3
OTHER_WEEKS = [(1, "pp05", 0), (10, "pp05", 0), (7, "pp03", 1), (3, "pp10", 2), (3, "pp11", 3)]


def ours(folder, *command):
    left, right = warmed(folder)
    command = command or ["analyze", "--out", folder / "out"]
    return cost([sys.executable, "-m", "gait_core", *command, "--left", left, "--right", right])


def summed_up(runs):
    """(name, seconds, GB) rows as each name's median and range of time, and its highest memory."""
    by_name = pd.DataFrame(runs, columns=["name", "seconds", "GB"]).groupby("name", sort=False)
    return by_name["seconds"].agg(["median", "min", "max"]).assign(GB=by_name["GB"].max())


def errors(folder):
    """The spliced clips were partly trained on, so this checks plumbing and is no evidence of accuracy."""
    truth, found = (
        json.loads((folder / name).read_text()) for name in ("truth.json", "out/summary.json")
    )
    walking_s = sum(end - start for kind, start, end in truth["spells"] if "walk" in kind)
    lab_s = next(spell[1:] for spell in truth["spells"] if spell[0] == "lab_walk")
    gains = [truth["devices"][side]["clock_gain_s_per_day"] for side in ("left", "right")]
    legs = found["legs"].values()
    return {
        "walking %": max(
            (100 * (leg["walking_minutes"] * 60 / walking_s - 1) for leg in legs), key=abs
        ),
        "wear min": max(
            (leg["wear_hours"] * 60 - truth["removed_s"] / 60 for leg in legs), key=abs
        ),
        "lab walk s": found["lab_walk"]
        and max(abs(a - b) for a, b in zip(found["lab_walk"].values(), lab_s, strict=True)),
        "drift s/day": found["clock_drift_s_per_day"]
        and found["clock_drift_s_per_day"] - (gains[1] - gains[0]),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the recordings: 1.6 GB, or 7 GB with --all")
    parser.add_argument("--all", action="store_true", help="also other lengths, walkers and seeds")
    parser.add_argument(
        "--peer-python", default=sys.executable, help="where scikit-digital-health is installed"
    )
    args = parser.parse_args()

    folder = week(args.folder)
    store, runs = folder / "store", []
    importing = ["import", "--patient", "W001", "--visit", "preop", "--data-dir", store]
    for _ in range(ROUNDS):  # in turns, since a shared machine's speed wanders
        shutil.rmtree(store, ignore_errors=True)
        peer = cost([args.peer_python, "-c", PEER, *warmed(folder)])
        runs.append(("scikit-digital-health, reading only", *peer))
        runs.append(("gaitchart analyze", *ours(folder)))
        runs.append(("gaitchart import", *ours(folder, *importing)))
    table = summed_up(runs)
    print(table.assign(ratio=table["median"] / table["median"].iloc[0]).round(2).to_string())
    print(f"\nThe import's database: {(store / 'gaitchart.duckdb').stat().st_size / 1e6:.1f} MB\n")
    shutil.rmtree(store)

    weeks = [folder, *(week(args.folder, *each) for each in (OTHER_WEEKS if args.all else []))]
    table = summed_up([(each.name, *ours(each)) for _ in range(ROUNDS) for each in weeks])
    found = pd.DataFrame({each.name: errors(each) for each in weeks}).T.astype(float)
    print(table.join(found).round(3).to_string())


if __name__ == "__main__":
    main()
