"""Set up riskcore in a private environment and run it. Needs only Python 3.11 or later.

python run.py            open the dashboard
python run.py test       run the tests; further words go to pytest
python run.py oldest     the same without the browser, on the lower bounds in requirements.txt
python run.py lint       check the style, the types and the import rules
python run.py var ...    any other riskcore command
"""

import hashlib
import os
import re
import subprocess
import sys
import venv
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
OLDEST_ENVIRONMENT = ROOT / ".venv-oldest"


def program(name: str, environment: Path = ENVIRONMENT) -> Path:
    """Where an environment has one of its programs."""
    return environment / "Scripts" / f"{name}.exe" if os.name == "nt" else environment / "bin" / name


def lower_bounds(requirements: str) -> list[str]:
    """Each line of a requirements file pinned to its lower bound: `scipy>=1.15,<2` gives `scipy==1.15`."""
    lines = filter(None, (line.partition("#")[0].strip() for line in requirements.splitlines()))
    pins = []
    for line in lines:
        if not (found := re.fullmatch(r"([^<>=]+)>=([^,;]+)[^;]*(;.*)?", line)):
            sys.exit(f"In requirements.txt, “{line}” needs a lower bound first, as in name>=1.2.")
        pins.append(f"{found[1]}=={found[2]}{found[3] or ''}")
    return pins


def set_up(extra: str = "", environment: Path = ENVIRONMENT, pins: Sequence[str] = ()) -> None:
    """Install the project, unless the same dependencies were already installed from this folder."""
    declared = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    wanted = hashlib.sha256(declared + os.fsencode(ROOT)).hexdigest()
    stamp = environment / f"installed-{extra or 'app'}"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing what riskcore needs; the first time takes a few minutes.", file=sys.stderr)
    if not (environment / "created").exists():
        try:
            venv.create(environment, with_pip=True)
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("Python could not create an environment. On Debian or Ubuntu, install python3-venv.")
        (environment / "created").touch()
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", *pins, "--editable"]
    project = f".[{extra}]" if extra else "."
    if subprocess.call([program("python", environment), *install, project], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed. Check the connection and run the same command again.")
    stamp.write_text(wanted)


def run_tests(environment: Path, words: list[str], *always: str) -> int:
    """Run pytest with `words`, or without any on three processes, since a browser's tests mostly wait."""
    words = words or ["--numprocesses", "3", "--dist", "loadfile", "--no-loadscope-reorder"]
    command = [program("python", environment), "-m", "pytest", *always, *words]
    # The processes already fill the cores, so more threads would only spin.
    return subprocess.call([*map(str, command)], cwd=ROOT, env={"OPENBLAS_NUM_THREADS": "1", **os.environ})


def main(words: list[str]) -> int:
    """Set up the environment, run what the words ask for, and return its exit status."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("riskcore needs Python 3.11 or later.")
    if words[:1] == ["test"]:
        set_up("test")
        return run_tests(ENVIRONMENT, words[1:])
    if words[:1] == ["oldest"]:
        set_up("test", OLDEST_ENVIRONMENT, lower_bounds((ROOT / "requirements.txt").read_text("utf-8")))
        return run_tests(OLDEST_ENVIRONMENT, words[1:], "-m", "not browser")
    if words[:1] == ["lint"]:
        set_up("lint")
        checks = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])
        return max(subprocess.call([program(name), *rest], cwd=ROOT) for name, *rest in checks)
    set_up()
    if not words or words[0].startswith("--"):
        words = ["app", *words]
    return subprocess.call([program("python"), "-m", "riskcore", *words])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
