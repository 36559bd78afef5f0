"""Where the app, the models and the reference values are, in a checkout or an installed wheel."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parent
APP = ROOT / "app.py"
MODELS = ROOT / "models"
DATA = ROOT / "data"
