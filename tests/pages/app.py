"""Run a page without a browser."""

from streamlit.testing.v1 import AppTest

from riskcore.locations import APP_FOLDER
from riskcore.review.workspace import Workspace


def open_page(route, workspace=None, locale="en", **kept):
    """The page, drawn without an exception. `kept` sets the page's own choices, such as the open tab."""
    app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=120)
    app.session_state["workspace"] = workspace or Workspace.from_sample("shares")
    app.session_state["locale"] = locale
    app.session_state["kept"] = {name.replace("_", "-"): value for name, value in kept.items()}
    app.switch_page(f"pages/{route}.py").run()
    assert not app.exception, "the traceback is in the captured output"
    return app


def text_of(app):
    """What the main area says, without Markdown's escapes."""
    kinds = ("title", "subheader", "markdown", "caption", "warning", "error", "info", "success")
    texts = [element.value for kind in kinds for element in app.main.get(kind)]
    texts += [
        element.proto.body for element in app.main.get("html") if not element.proto.unsafe_allow_javascript
    ]
    return "\n".join(texts).replace("\\", "").replace("\u2060", "")
