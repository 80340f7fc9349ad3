"""Where the dashboard's files are: beside the package in a checkout, and inside it once installed."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
APP_FOLDER = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").exists() else _PACKAGE.parent
SAMPLE_FOLDER = APP_FOLDER / "sample_data"
