import pytest

from riskcore.analytics.stress import Scenario, Shock, load_scenarios

pytestmark = pytest.mark.browser


def test_a_scenario_is_downloaded_and_loaded_in_another_session(visitor, tmp_path):
    visitor.open("stress?sample=shares").click("Your own shocks", "tab").type("All prices (%)", -50)
    # Typed and saved with no Enter in between, as people do.
    visitor.page.get_by_label("Name of the scenario").fill("Half <b>$off$</b>")
    visitor.click("Save the scenario").sees("is “Half <b>$off$</b>”: a loss of 27,730.00 MXN")
    visitor.click("Saved scenarios", "tab")
    with visitor.page.expect_download() as download:
        visitor.click("Download all as a file")
    download.value.save_as(file := tmp_path / "scenarios.json")
    shock = Shock("prices", -50, is_class=True)
    assert load_scenarios(file.read_bytes()) == (Scenario("Half <b>$off$</b>", (shock,)),)
    visitor.open("stress?sample=shares").click("Saved scenarios", "tab").upload("Load scenarios", file)
    visitor.sees("a loss of 27,730.00 MXN")
