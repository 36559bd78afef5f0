"""Where the app, the models and the reference values are, in a checkout or an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
APP = ROOT / "app.py"
MODELS = ROOT / "models"
DATA = ROOT / "data"
