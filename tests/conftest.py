import json

import pandas as pd
import pytest
from hypothesis import settings

from riskcore.cli import main
from riskcore.locations import SAMPLE_FOLDER
from riskcore.present.common import style
from tests.sources.fakes import FakeServices, forbid_connections

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
style.VALIDATE = True


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """No test may touch the user's own store."""
    monkeypatch.setenv("RISKCORE_HOME", str(tmp_path / "home"))


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    """No test may reach another computer, or use the user's own token."""
    forbid_connections(monkeypatch.setattr)
    for variable in ("BANXICO_TOKEN", "RISKCORE_DOWNLOADS"):
        monkeypatch.delenv(variable, raising=False)


@pytest.fixture
def services(monkeypatch, tmp_path):
    """Made-up data services in place of the real ones."""
    return FakeServices().install(monkeypatch.setattr, tmp_path / "yfinance")


@pytest.fixture
def mexico():
    return pd.read_csv(SAMPLE_FOLDER / "mexico_2003.csv", index_col="date", parse_dates=True)


@pytest.fixture
def command(capsys):
    """Run `riskcore` with these words. Gives the exit status, the output (parsed after --json) and the errors."""

    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    def run(*words):
        status = main([str(word) for word in words])
        output, errors = capsys.readouterr()
        return (
            status,
            json.loads(output, parse_constant=refuse) if "--json" in words and output else output,
            errors,
        )

    return run
