"""Attribution, stress results and limits by tag."""

import json
from dataclasses import replace

import pytest

from riskcore import InputError, Portfolio, Position, Settings, components, standard_stress, value_at_risk
from riskcore.analytics.attribution import incremental
from riskcore.analytics.stress.breakdown import pnl_by
from riskcore.present.attribution import components_table
from riskcore.present.review import sentences, tables
from riskcore.review.limits import Limit, with_limit
from riskcore.review.storage import codec
from riskcore.review.storage.history import RunStore
from tests.review.desk import PRICES, desk, review_of

ROWS = (
    Position("A0", 100, book="Desk/One", tags={"Sector": "Oil/Gas", "factor": "Value", "País": "México"}),
    Position("A1", -40, tags={"sector": "oil/gas ", "Value": "High"}),
    Position("A2", 70, tags={"Sector": "Oil"}),
    Position("A1", 15, name="Untagged"),
)
OIL_AND_GAS = ("Sector", "Oil/Gas")


def risk_of(rows, method="delta-normal"):
    return value_at_risk(PRICES, rows, method, settings=Settings(window=100))


@pytest.mark.parametrize("method", ["delta-normal", "historical"])
def test_a_tags_value_is_the_sum_of_its_positions_whatever_its_case_or_slashes(method):
    result = risk_of(ROWS, method)
    own, split = components(result).frame["var"], components(result, by="SECTOR", depth=1)
    expected = {"Oil/Gas": own["A0"] + own["A1"], "Oil": own["A2"], "": own["Untagged"]}
    assert (split.by, split.frame["var"].to_dict()) == ("Sector", pytest.approx(expected))
    without = incremental(result, split)["var_without"]
    assert without["Oil/Gas"] == pytest.approx(risk_of(ROWS[2:], method).var)
    assert "(no Sector)" in set(components_table(split, result).frame["Sector"])


def test_a_heading_takes_no_other_splits_place():
    result = risk_of(ROWS)
    assert set(components(result, by="factor").frame.index) == {"A0", "A1", "A2"}
    for by in ("tag:factor", "Factor"):
        assert set(components(result, by=by).frame.index) == {"Value", ""}
    assert components(result, by="pais").by == "País"
    assert components_table(components(result, by="value"), result).frame.columns.is_unique
    with pytest.raises(
        InputError, match=r"factor, Sector, tag:factor, País, Value, currency, type, not by “Se”"
    ):
        components(result, by="Se")


def test_currency_and_type_group_unless_a_tag_has_their_name():
    prices = PRICES.rename(columns={"A2": "USDMXN"})
    rows = [
        Position("A0", 1, currency="USD"),
        Position("A0", 2, fx="USDMXN"),
        Position(None, 3, type="cash", currency="USD"),
        Position("A1", 4),
    ]
    result, last = value_at_risk(prices, Portfolio(rows, currency="MXN"), "delta-normal"), prices.iloc[-1]
    expected = {"USD": 3 * (last["A0"] + 1) * last["USDMXN"], "MXN": 4 * last["A1"]}
    assert components(result, by="Currency").frame["size"].to_dict() == pytest.approx(expected)
    assert set(components(result, by="type").frame.index) == {"asset", "cash"}
    tagged = risk_of([replace(row, tags={"Type": "Margin"}) for row in ROWS])
    assert list(components(tagged, by="type").frame.index) == ["Margin"]


def test_a_scenarios_pnl_is_split_by_tag():
    result, last = risk_of(ROWS), PRICES.iloc[-1]
    (fall,) = (one for one in standard_stress(result).outcomes if one.key == "prices-10")
    pnl = pnl_by(result, fall, "sector")["pnl"]
    assert pnl["Oil/Gas"] == pytest.approx(-0.1 * (100 * last["A0"] - 40 * last["A1"]))
    assert pnl.sum() == pytest.approx(fall.pnl)


def test_a_limit_on_a_tag_is_measured_alone_and_its_breach_is_dated(tmp_path):
    store, limits = (
        RunStore(tmp_path / "runs.sqlite"),
        (Limit(1, tag=OIL_AND_GAS), Limit(1e9, tag=("sector", "OIL"))),
    )
    first = store.add(review_of(desk(PRICES.iloc[:-1], Portfolio(ROWS), limits=limits), store))
    review = review_of(desk(portfolio=Portfolio(ROWS), limits=limits), store)
    assert [use.used for use in review.limits] == pytest.approx(
        [risk_of(ROWS[:2]).var, risk_of(ROWS[2:3]).var]
    )
    assert (review.var_limit, first.limit, review.breach_since) == (None, None, first.as_of)
    assert "Sector = Oil/Gas, at" in str(sentences.limits_sentence(review))
    assert list(tables.limits_table(review).frame["Limit on"]) == ["Sector = Oil/Gas", "sector = OIL"]


def test_a_limit_is_not_fine_when_its_group_is_gone_or_left_out():
    unknown = [Position("ZZZ", 5, book="Private", tags={"Sector": one}) for one in ("Mining", "Oil")]
    limits = [Limit(1e9, "Private"), *(Limit(1e9, tag=("Sector", one)) for one in ("Banks", "Mining", "Oil"))]
    portfolio = Portfolio((*ROWS, *unknown), leave_out_unpriced=True)
    review = review_of(desk(portfolio=portfolio, limits=tuple(limits)))
    assert [use.status for use in review.limits] == ["unchecked", "unchecked", "unchecked", "fine"]
    warnings = " ".join(map(str, review.warnings))
    assert "No position has Sector = Banks" in warnings
    for name in ("Private", "Sector = Mining", "Sector = Oil"):
        assert f"The limit on {name} does not count these lines" in warnings


def test_a_limit_is_stored_as_before_unless_it_has_a_tag():
    assert "tag" not in json.loads(codec.dumps(Limit(5, "Desk")))
    tagged = Limit(5, tag=OIL_AND_GAS)
    assert codec.loads(Limit, codec.dumps(tagged)) == tagged
    others = (Limit(1), Limit(1, "Oil/Gas"))
    assert with_limit((*others, Limit(9, tag=("SECTOR", "oil/gas"))), tagged) == (tagged, *others)


@pytest.mark.parametrize(
    "terms", [{"tag": "ab"}, {"tag": ("Sector", " ")}, {"tag": OIL_AND_GAS, "book": "Desk"}]
)
def test_a_limits_tag_is_checked(terms):
    with pytest.raises(InputError, match="tag"):
        Limit(1, **terms)
