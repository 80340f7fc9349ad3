import json
from contextlib import suppress
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskcore.analytics.stress import Scenario, Shock, dump_scenarios, load_scenarios
from riskcore.analytics.stress.scenario import added
from riskcore.errors import InputError

SAVED = (
    Scenario(
        "Devaluación", (Shock("currencies", 20, is_class=True), Shock("CETES 91", 150, "bp")), spread=True
    ),
    Scenario("March 2020", start=date(2020, 2, 28), end=date(2020, 3, 31)),
)


def file_of(*scenarios, version=1):
    return json.dumps({"format": "riskcore-scenarios", "version": version, "scenarios": scenarios})


def shocked(*shocks):
    return file_of({"name": "x", "shocks": shocks})


def test_version_1_still_loads_and_round_trips():
    assert (
        load_scenarios((Path(__file__).parents[2] / "release/2e81520/scenarios_v1.json").read_bytes())
        == SAVED
    )
    assert hash(load_scenarios(b"\xef\xbb\xbf" + dump_scenarios(SAVED))) == hash(SAVED)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (file_of(version=2), "newer riskcore"),
        (dump_scenarios(SAVED)[:90], "not valid JSON at line"),
        (b"\xff\xfe\xfd", "not a set of scenarios"),
        ("[" * 100_000, "not a set of scenarios"),
        ('{"version": 1, "scenarios": []}', "not a set of scenarios"),
        (file_of({"name": "x"}), "scenario 1: A scenario has either"),
        (file_of({"name": "x", "start": "2020-02-01", "end": "2020-01-01"}), "must end after"),
        (file_of({"name": "x", "start": "01/02/2020", "end": "2020-03-01"}), "not a date"),
        (file_of(SAVED[0].to_plain(), SAVED[0].to_plain()), "scenario 2: Another scenario"),
        (file_of(SAVED[0].to_plain() | {"spred": True}), "“spred” is not one of the keys"),
        (shocked({"factor": "A", "percent": float("nan")}), "must be a number"),
        (shocked({"factor": "A", "percent": "5"}), "must be a number"),
        (shocked({"factor": "A", "percent": -101}), "more than 100%"),
        (shocked({"factor": "A", "percent": 1, "bp": 1}), "either “percent” or “bp”"),
        (shocked({"class": "rates", "percent": 1}), "basis points"),
        (shocked({"class": "shares", "percent": 1}), "not a class"),
        (shocked({"factor": "A", "percent": 1}, {"factor": "A", "bp": 1}), "shocked twice"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_a_bad_file_is_refused_by_name(content, complaint):
    with pytest.raises(InputError, match=rf"mine\.json.*{complaint}"):
        load_scenarios(content, "mine.json")


ANYTHING = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from(["rates", "2020-01-01", ""]),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["class", "factor", "bp"]), inner)
    ),
)


@given(st.sampled_from(["name", "shocks", "spread", "start", "end"]), ANYTHING, st.sampled_from(SAVED))
def test_a_damaged_field_is_refused_or_round_trips(key, value, scenario):
    with suppress(InputError):
        loaded = load_scenarios(file_of(scenario.to_plain() | {key: value}))
        assert load_scenarios(dump_scenarios(loaded)) == loaded


def test_loading_loses_no_scenario_and_repeats_none():
    other = Scenario("March 2020", (Shock("A", 1),))
    once = added(SAVED, [other, SAVED[0]])
    assert [one.name for one in once] == ["Devaluación", "March 2020", "March 2020 (2)"]
    assert added(once, [other]) == once


def test_typed_shocks():
    assert Shock.parse("Rates = +12,5 bp") == Shock("rates", 12.5, "bp", is_class=True)
    assert Shock.parse("MXN=X=-10%") == Shock("MXN=X", -10)
    assert Shock.parse("prices=5%", ["prices"]) == Shock("prices", 5)
    for unclear in ("A=-10", "rates=bp"):
        with pytest.raises(InputError, match="with its unit"):
            Shock.parse(unclear)
