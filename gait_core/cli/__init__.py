"""The `gaitchart` command (docs/command-line.md). Commands import what they need when they run."""

import os
import sys
from typing import Annotated

import typer

from gait_core.cli import clinic, measuring, serving
from gait_core.errors import GaitChartError
from gait_core.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"GaitChart {__version__}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Recovery after knee replacement, measured by a sensor on each shank."""


app.command("serve")(serving.serve)
app.command("inspect")(measuring.inspect)
app.command("analyze")(measuring.analyze)
app.command("import")(measuring.import_visit)
app.command("batch")(measuring.batch)
app.command("report")(clinic.report)
app.command("export")(clinic.export)
app.command("patients")(clinic.import_patients)
app.command("questionnaires")(clinic.import_questionnaires)
app.command("backup")(clinic.backup)
app.command("restore")(clinic.restore)
app.command("erase")(clinic.erase)


def main() -> None:
    # Our matrices are tiny, and the two legs already use two cores: more threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.umask(0o077)  # also for what libraries write, such as DuckDB's log
    try:
        app(prog_name="gaitchart")
    except GaitChartError as error:
        print(" ".join(str(error).splitlines()), file=sys.stderr)
        sys.exit(2)
