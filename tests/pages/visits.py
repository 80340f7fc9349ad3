"""Use the pages as a new visitor, without a browser."""

from dataclasses import replace

from streamlit.testing.v1 import AppTest

from riskcore.locations import APP_FOLDER


def visit(route=None, **query):
    """A new visitor, with nothing in their session."""
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120)
    app.query_params.update(query)
    (app.switch_page(f"pages/{route}.py") if route else app).run()
    assert not app.exception
    return app


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception, app.exception[0].stack_trace
    return app


def change(app, **changes):
    """As a widget would change the draft's settings."""
    workspace = app.session_state["workspace"]
    app.session_state["workspace"] = replace(workspace, settings=workspace.settings.change(**changes))
    return app.run()


def field(app, label):
    return next(one for one in (*app.text_input, *app.number_input) if one.label.replace("\\", "") == label)
