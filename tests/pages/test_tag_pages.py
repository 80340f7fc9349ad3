"""The pages that work by tag."""

from riskcore import Portfolio, Position
from tests.pages.app import open_page, text_of
from tests.review.desk import desk

TAGGED = desk(portfolio=Portfolio((Position("A0", 900, tags={"Sector": "Oil/Gas"}), Position("A1", 1))))


def test_attribution_by_a_tag():
    assert "**Oil/Gas** adds the most risk" in text_of(
        open_page("attribution", TAGGED, attribution_by="Sector")
    )


def test_a_scenario_by_a_tag():
    assert "(no Sector)" in text_of(open_page("stress", TAGGED, stress_view="group"))
