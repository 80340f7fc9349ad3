from tests.pages.app import open_page, text_of


def test_only_a_click_sends_and_a_failure_keeps_what_is_loaded(services, monkeypatch):
    monkeypatch.setenv("RISKCORE_DOWNLOADS", "on")
    app = open_page("data")
    before = app.session_state["workspace"]
    assert not services.requests and "personal use" in text_of(app)
    app.text_input(key="download-symbols").set_value("fred:NOPE")
    app.button(key="download-typed").click().run()
    assert "FRED does not know NOPE" in text_of(app) and app.session_state["workspace"] == before

    monkeypatch.delenv("RISKCORE_DOWNLOADS")
    monkeypatch.setenv("RISKCORE_SHARED", "1")
    assert "personal use" not in text_of(app.run())
