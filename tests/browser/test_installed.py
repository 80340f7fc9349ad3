"""The product as a user installs it: away from the checkout, from a wheel and from a git URL."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from riskcore.locations import APP_FOLDER
from tests.browser.driver import Visitor, serving


def install(source, folder):
    """The `riskcore` script of a new installation. Only the dependencies are borrowed from this one."""
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder, source]
    subprocess.run(pip, check=True, capture_output=True)
    return sys.executable, shutil.which("riskcore", path=folder / "bin") or folder / "bin" / "riskcore"


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    return tmp_path / "site"


def check_command_line(command, folder):
    where = [sys.executable, "-c", "from riskcore.locations import SAMPLE_FOLDER; print(SAMPLE_FOLDER)"]
    assert subprocess.check_output(where, text=True).startswith(str(folder))
    words = [
        "var",
        "--sample",
        "shares",
        "--method",
        "historical",
        "--confidence",
        "95",
        "--lang",
        "es",
        "--json",
    ]
    answer = json.loads(subprocess.check_output([*command, *words]))
    assert answer["results"][0]["var"] == pytest.approx(1157.80, abs=0.005)
    assert "La ventana" in answer["notes"][0]


@pytest.mark.skipif(os.name == "nt", reason="the installed script is an .exe there")
def test_from_a_wheel(browser, elsewhere, tmp_path):
    build = [
        sys.executable,
        "-m",
        "pip",
        "wheel",
        "--quiet",
        "--no-deps",
        "--wheel-dir",
        tmp_path,
        APP_FOLDER,
    ]
    subprocess.run(build, check=True, capture_output=True)
    command = install(next(tmp_path.glob("*.whl")), elsewhere)
    check_command_line(command, elsewhere)
    with serving(tmp_path / "home", command=command) as server:
        visitor = (
            Visitor(browser, server.url)
            .open("value_at_risk?sample=shares&confidence=95")
            .sees("1,157.80 MXN")
        )
        colour = visitor.page.get_by_test_id("stApp").evaluate("app => getComputedStyle(app).color")
        assert colour == "rgb(27, 39, 51)", "the theme was not packaged"
        assert visitor.outside_requests == []
        visitor.context.close()


@pytest.mark.skipif(
    os.name == "nt" or not (APP_FOLDER / ".git").exists(), reason="needs a git checkout, off Windows"
)
def test_from_a_git_url(elsewhere):
    check_command_line(install(f"git+{APP_FOLDER.as_uri()}", elsewhere), elsewhere)
    assert (elsewhere / "riskcore" / "_app" / ".streamlit" / "config.toml").exists()
