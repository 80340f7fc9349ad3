"""Each fault is planted in clean data, found, and cured by its own remedy."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from riskcore import InputError, MarketData, Portfolio, Position, value_at_risk
from riskcore.market.quality import alignment, coverage, findings
from riskcore.market.remedies import Remedy, apply_remedies, apply_remedy
from riskcore.portfolio.renaming import with_series_renamed
from tests.markets import simulated_prices

CLEAN = simulated_prices(400, 3, seed=3)
A0, ROW = CLEAN["A0"], np.arange(400)
FOLLOWER = (CLEAN["A1"] * A0**0.3).shift()

FAULTS = {
    "nonpositive": CLEAN.assign(A0=A0.mask(ROW == 200, 0)),
    "spike": CLEAN.assign(A0=A0.mask(ROW == 200, A0 * 10)),
    "split": CLEAN.assign(A0=A0.mask(ROW >= 200, A0 / 4)),
    "jump": CLEAN.assign(A0=A0.mask(ROW == 399, A0 * 2.45)),
    "stale": CLEAN.assign(A0=A0.mask((ROW > 200) & (ROW < 209)).ffill()),
    "weekends": CLEAN[["A0"]].asfreq("D").ffill(),
    "last-date": CLEAN.assign(A0=A0.mask(ROW > 380)),
    "frequency": CLEAN.assign(A0=A0.where(A0.index.day_of_week == 1)),
    "lag": CLEAN[["A1"]].assign(A0=FOLLOWER),
}


@pytest.mark.parametrize("seed", range(8))
def test_clean_data_has_no_findings(seed):
    assert findings(MarketData.from_frame(simulated_prices(1000, 8, seed))) == []


@pytest.mark.parametrize("kind", FAULTS)
def test_a_fault_is_found_and_its_remedy_cures_it(kind):
    market = MarketData.from_frame(FAULTS[kind])
    (finding,) = findings(market)
    assert (finding.kind, finding.note.series) == (kind, ("A0",))
    assert findings(apply_remedy(market, finding.remedies[0])) == []


@pytest.mark.parametrize("kind", sorted(FAULTS.keys() - {"nonpositive", "last-date"}))
def test_a_fault_is_noted_in_the_results_that_it_affects(kind):
    (finding,) = findings(MarketData.from_frame(FAULTS[kind]))
    templates = [note.template for note in value_at_risk(FAULTS[kind], methods="historical").notes]
    assert finding.note.template in templates


def test_a_fault_is_not_noted_in_results_that_it_cannot_affect():
    for result in (value_at_risk(FAULTS["split"], {"A1": 1}), value_at_risk(FAULTS["split"], window=150)):
        assert not any("like a split" in str(note) for note in result.notes)


def test_a_change_of_frequency_within_a_series():
    (finding,) = findings(MarketData.from_frame(A0[(ROW > 200) | (ROW % 21 == 0)]))
    assert (finding.kind, finding.remedies) == ("frequency", (Remedy("resample", text="monthly"),))


def test_a_misplaced_decimal_mark_in_a_rate():
    rates = (5 + np.log(A0)).mask(ROW == 100, 0.9)
    (finding,) = findings(MarketData.from_frame(rates, "rate"))
    assert finding.remedies == (Remedy("drop-value", "A0", str(A0.index[100].date())),)


def test_remedies_restore_the_right_values():
    day = str(A0.index[200].date())
    split = apply_remedy(MarketData.from_frame(FAULTS["split"]), Remedy("split", "A0", day, 4))
    assert split.frame["A0"].to_numpy() == approx(A0.to_numpy() / 4)
    shifted = apply_remedy(MarketData.from_frame(FAULTS["lag"]), Remedy("shift", "A0", amount=-1))
    assert shifted.frame["A0"].dropna().to_numpy() == approx(FOLLOWER.dropna().to_numpy())
    assert shifted.frame["A0"].first_valid_index() == CLEAN.index[0]
    monthly = apply_remedy(MarketData.from_frame(CLEAN), Remedy("resample", text="monthly"))
    assert monthly.frame.to_numpy() == approx(CLEAN.resample("ME").last().to_numpy())
    inverted = apply_remedy(MarketData.from_frame(CLEAN), Remedy("invert", "A0"))
    assert inverted.frame["A0"].to_numpy() == approx(1 / A0.to_numpy())


def test_a_rate_dated_saturday_moves_back_to_friday():
    dated = pd.Series([1.0, 2.0, 2.0, 2.0, 3.0], pd.date_range("2024-03-01", periods=5), name="TRM")
    moved = apply_remedy(MarketData.from_frame(dated), Remedy("shift", "TRM", amount=-1)).frame["TRM"]
    assert {str(day.date()): value for day, value in moved.items()} == {
        "2024-02-29": 1,
        "2024-03-01": 2,
        "2024-03-04": 3,
    }


def test_a_remedy_is_noted_under_the_series_new_name_and_positions_follow():
    market = apply_remedies(
        MarketData.from_frame(CLEAN), [Remedy("invert", "A0"), Remedy("rename", "A0", text="USD")]
    )
    portfolio = with_series_renamed(Portfolio([Position("A1", 1, fx="1/A0")]), "A0", "USD")
    assert "A0 was inverted" in str(value_at_risk(market, portfolio).notes)
    assert "inverted" not in str(value_at_risk(market, {"A1": 1}).notes)


def test_a_remedy_that_no_longer_fits_is_skipped_with_a_warning():
    market, remedy = MarketData.from_frame(CLEAN), Remedy("drop-value", "A0", "1999-01-01")
    with pytest.raises(InputError, match="no value on 1 Jan 1999"):
        apply_remedy(market, remedy)
    assert apply_remedies(market, [remedy]).notes[-1].is_warning


def test_what_each_series_costs_the_alignment():
    market = MarketData.from_frame(CLEAN.assign(A0=A0.mask(ROW < 30), A1=CLEAN["A1"].mask(ROW == 100)))
    assert alignment(market, market.names) == (369, 400)
    assert list(coverage(market, market.names)["dates_lost"]) == [30, 1, 0]
