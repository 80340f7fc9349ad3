"""Set up riskcore in a private environment and run it. Needs only Python 3.11 or later.

python run.py            open the dashboard
python run.py test       run the tests; further words go to pytest
python run.py lint       check the style, the types and the import rules
python run.py var ...    any other riskcore command
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / ("python.exe" if os.name == "nt" else "python"))


def set_up(extra: str = "") -> None:
    """Install the project, unless the same dependencies were already installed from this folder."""
    declared = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    wanted = hashlib.sha256(declared + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'app'}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing what riskcore needs; the first time takes a few minutes.", file=sys.stderr)
    if not (ENVIRONMENT / "created").exists():
        try:
            venv.create(ENVIRONMENT, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("Python could not create an environment. On Debian or Ubuntu, install python3-venv.")
        (ENVIRONMENT / "created").touch()
    install = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    if subprocess.call([*install, f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed. Check the connection and run the same command again.")
    stamp.write_text(wanted)


def main(words: list[str]) -> int:
    """Set up the environment, run what the words ask for, and return its exit status."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("riskcore needs Python 3.11 or later.")
    if words[:1] == ["test"]:
        set_up("test")
        workers = [] if words[1:] else ["--numprocesses", "2", "--dist", "loadfile"]
        return subprocess.call([PYTHON, "-m", "pytest", *workers, *words[1:]], cwd=ROOT)
    if words[:1] == ["lint"]:
        set_up("lint")
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
        return max(subprocess.call([PROGRAMS / name, *rest], cwd=ROOT) for name, *rest in checks)
    set_up()
    if not words or words[0].startswith("--"):
        words = ["app", *words]
    return subprocess.call([PYTHON, "-m", "riskcore", *words])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
