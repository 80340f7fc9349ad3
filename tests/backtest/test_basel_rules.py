import pytest

from riskcore import Settings, run_backtest
from riskcore.backtest.basel_rules import HISTORY_USES, es_departures, var_departures
from riskcore.market.frequency import Frequency
from riskcore.methods import METHODS
from riskcore.present.backtest.rules import preset_warning
from tests.backtest.records import table_of
from tests.markets import simulated_prices


def labels(check, method, window=500, frequency=Frequency.DAILY, **changes):
    return [str(one.label) for one in check(method, Settings(horizon=10, **changes), window, frequency)]


def test_every_method_is_classed_by_the_settings_that_move_it():
    assert HISTORY_USES.keys() == METHODS.keys()
    prices = simulated_prices(302, 2)
    first, second = (
        run_backtest(prices, None, METHODS, window=300, scenarios=200, covariance=one)
        for one in ("ewma", "equal")
    )
    moved = {name for name in METHODS if not first[name].days["var"].equals(second[name].days["var"])}
    assert moved == {name for name, use in HISTORY_USES.items() if use.name == "COVARIANCE"}


@pytest.mark.parametrize(
    ("decay", "window"), [(0.94, 500), (0.99, 500), (0.992, 500), (0.993, 500), (0.999, 250)]
)
def test_the_mean_lag_is_that_of_a_truncated_geometric_series(decay, window):
    lag = 1 / (1 - decay) - window * decay**window / (1 - decay**window)
    for method, settings in (
        ("monte-carlo", Settings(decay=decay)),
        ("age-weighted", Settings(age_decay=decay)),
    ):
        found = var_departures(method, settings, window, Frequency.DAILY)
        assert [f"mean lag is {lag:.0f} days" in str(one.text) for one in found] == [True] * (lag < 125)


def test_the_1996_rule():
    assert labels(var_departures, "historical", 250, horizon_rule="square-root") == []
    assert labels(var_departures, "historical", 249) == ["Short history"]
    assert labels(var_departures, "recommended", covariance="equal") == ["Filtered history"]
    assert labels(var_departures, "delta-normal", 250, covariance="equal", normal_factor=2.33) == []
    assert labels(var_departures, "delta-normal", covariance="equal", normal_factor=1.65) == [
        "Another confidence"
    ]
    assert labels(var_departures, "historical", time_decay=True) == ["Time decay"]
    assert labels(var_departures, "historical", frequency=Frequency.WEEKLY) == ["Another horizon"]


def test_frtb_takes_only_replayed_ten_day_changes():
    assert [name for name in METHODS if not labels(es_departures, name)] == ["historical", "extreme-value"]
    assert labels(es_departures, "recommended") == ["Scaled from one day"]
    assert labels(es_departures, "historical", horizon_rule="square-root") == ["Scaled from one day"]
    summary, reasons = preset_warning("frtb", Settings(), 500, Frequency.MONTHLY)
    assert str(summary).endswith("departs from the rule.") and "10 months" in str(reasons[0][1])


def test_the_command_gives_the_departures_with_the_capital(command, tmp_path):
    simulated_prices(520, 1).to_csv(prices := tmp_path / "prices.csv")
    words = ("backtest", prices, "--window", 260, "--method", "delta-normal", "--method", "historical")
    weighted, plain = (one["basel"]["departures"] for one in command(*words, "--json")[1]["results"])
    assert "mean lag is 17 days" in weighted[0] and plain == []
    printed = command(*words)[1]
    assert (
        f"Warning: Basel capital (Delta-normal): {weighted[0]}" in printed
        and "no claim of compliance" in printed
    )
    table_of([5.0, -5.0] * 125, 100.0).to_csv(pnl := tmp_path / "pnl.csv")
    assert "Not checked" in command("backtest", "--pnl", pnl)[1]
