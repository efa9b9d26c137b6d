"""Running the pages without a browser."""

from streamlit.testing.v1 import AppTest

from streamsim_core.data.selection import Source
from streamsim_core.locations import APP_ROOT, PACKAGE
from streamsim_core.ui.shell.state import first_selection

A_RANGE = r"\(range [\d.,]+\sto\s[\d.,]+%?\)"


def new_app():
    return AppTest.from_file(PACKAGE / "ui" / "shell" / "navigation.py", default_timeout=120)


def open_page(name, record=None):
    app = new_app().run()
    if record:
        app.session_state.workspace.choose(first_selection(Source("test.csv", record)))
    return app.switch_page(str(APP_ROOT / "pages" / f"{name}.py")).run()


def assert_draws(app):
    assert [e.value for e in (*app.exception, *app.error)] == []
    assert app.get("plotly_chart") or app.get("bidi_component")  # the second is a live chart
