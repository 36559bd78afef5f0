"""The commands that work on the store."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from gait_core.cli import options as o
from gait_core.errors import GaitChartError

File = Annotated[Path, Argument(metavar="FILE")]


def report(
    patient: o.PatientId,
    out: Annotated[Path, Option(metavar="FILE", help="The file to write.")],
    kind: Annotated[Literal["chart", "handout", "fhir"], Option()] = "chart",
    knee: Annotated[
        int | None, Option(metavar="N", help="1 or 2; default: the latest with a visit.")
    ] = None,
    data_dir: o.DataDir = None,
) -> None:
    """Write a patient's PDF for the chart, their handout, or a FHIR bundle."""
    from gait_core import api

    api.write_report(patient, out, kind=kind, knee=knee, data_dir=data_dir)
    print(f"Wrote {out}.")


def export(
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the tables.")],
    deidentified: Annotated[
        bool, Option("--deidentified", help="Leave out names, ids and dates.")
    ] = False,
    data_dir: o.DataDir = None,
) -> None:
    """Write the cohort as CSV and Parquet, with a data dictionary."""
    from gait_core import api

    print(
        f"Wrote {', '.join(api.export(out, deidentified=deidentified, data_dir=data_dir))} to {out}."
    )


def import_patients(
    file: File,
    encoding: o.Encoding = None,
    date_order: o.DateOrder = None,
    data_dir: o.DataDir = None,
) -> None:
    """Add or update patients from a spreadsheet."""
    from gait_core.jobs import spreadsheets
    from gait_core.readers import Hints, Source
    from gait_core.store import Store

    count = spreadsheets.import_patients(
        Store(data_dir), None, Source.of(file, Hints(encoding, date_order))
    )
    print(f"Stored {count} rows.")


def import_questionnaires(
    file: File,
    encoding: o.Encoding = None,
    date_order: o.DateOrder = None,
    data_dir: o.DataDir = None,
) -> None:
    """Add questionnaire scores from a spreadsheet or a REDCap export."""
    from gait_core.jobs import spreadsheets
    from gait_core.readers import Hints, Source
    from gait_core.store import Store

    count = spreadsheets.import_questionnaires(
        Store(data_dir), None, Source.of(file, Hints(encoding, date_order))
    )
    print(f"Stored {count} scores.")


def backup(file: File, data_dir: o.DataDir = None) -> None:
    """Write everything into one file, and verify it."""
    from gait_core.store import Store, audit
    from gait_core.store.backup import backup as write

    store = Store(data_dir)
    if store.path.exists():
        audit.record(store, None, "exported", "a backup")
    print(f"Wrote and verified {write(store, file)} files in {file}.")


def restore(file: File, data_dir: o.DataDir = None) -> None:
    """Verify a backup and restore it into an empty data directory."""
    from gait_core.store import Store, audit
    from gait_core.store.backup import restore as read

    store = Store(data_dir)
    print(f"Verified and restored {read(file, store)} files in {store.dir}.")
    audit.record(store, None, "changed", "restored a backup")


def erase(
    patient: o.PatientId,
    yes: Annotated[bool, Option("--yes", help="Do not ask.")] = False,
    data_dir: o.DataDir = None,
) -> None:
    """Remove a patient from the database file and the raw files, for good."""
    from gait_core.jobs import edits
    from gait_core.store import Store, patients

    store = Store(data_dir)
    with store.reading() as db:
        found = patients.require(db, patient)
    if not yes and not sys.stdin.isatty():
        raise GaitChartError("Erasing cannot be undone. Add --yes to go ahead.")
    if yes or typer.confirm(f"Erase {found.title} for good?", abort=True, err=True):
        edits.erase_patient(store, None, found)
    print("Erased. Backups that you made earlier still hold this patient.")
