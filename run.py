"""Set up a virtual environment beside this file, then: `python run.py demo`, `serve` or `test`.

It needs nothing but Python 3.11 or later. Further arguments go to the command.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# name: (what to install, the module to run and its arguments)
COMMANDS = {
    "demo": (".", ["gait_core", "serve", "--demo"]),
    "serve": (".", ["gait_core", "serve"]),
    "test": (".[test]", ["pytest", "--numprocesses", "2", "--dist", "loadfile"]),
}


def install(target: str) -> None:
    """Install once, and again whenever the dependencies have changed."""
    wanted = (ROOT / "pyproject.toml").read_bytes()
    receipt = VENV / f"installed{target.strip('.')}"
    if receipt.exists() and receipt.read_bytes() == wanted:
        return
    print("Installing GaitChart. This takes a few minutes the first time.", flush=True)
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True)
    if subprocess.call([PYTHON, "-m", "pip", "install", "--quiet", "--editable", target], cwd=ROOT):
        sys.exit("The installation failed; pip's message above says why.")
    receipt.write_bytes(wanted)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before anything is installed)
        sys.exit("GaitChart needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in COMMANDS:
        sys.exit(f"Usage: python run.py {' | '.join(COMMANDS)}")
    target, command = COMMANDS[sys.argv[1]]
    install(target)
    folder = ROOT if sys.argv[1] == "test" else None
    try:
        return subprocess.call([PYTHON, "-m", *command, *sys.argv[2:]], cwd=folder)
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main())
