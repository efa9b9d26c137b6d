"""The view of a user's own forecasts."""

import pytest
from streamlit.testing.v1 import AppTest

from tests.ui.support import assert_draws

VIEW = """
from streamsim_core.ui.simulate.own_forecasts import show_own_forecasts
show_own_forecasts()
"""


def view_of(text):
    app = AppTest.from_string(VIEW, default_timeout=120)
    app.session_state["own-forecasts"] = ("mine.csv", text.encode())
    return app.run()


@pytest.mark.slow
def test_a_table_gets_a_range_and_its_skill_and_a_bad_row_a_message():
    rows = "".join(f"{2000 + i},{50 + 7 * i % 20},{25 + 7 * i % 20 + i % 3}\n" for i in range(20))
    table = f"year,forecast,observed\n{rows}2020,60,\n"
    assert_draws(app := view_of(table))
    text = " ".join(each.value for each in app.markdown).replace("\\", "")
    assert "Your forecast of 60 for 2020 has a 90% range of 3" in text
    assert "**beat**" in text
    (error,) = view_of(f"{table}2021,soon,\n").error
    assert "Line 23" in error.value
