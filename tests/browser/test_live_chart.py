"""The storage chart, which takes each lever's answer in place."""

import pandas as pd
import pytest

from tests.browser.driver import Visitor, server

DRAWN_MEDIAN = """chart =>
  chart.calcdata.find(points => points[0].trace.name === 'Median').map(point => point.y)"""


def drawn_median(visitor):
    return visitor.page.locator(".live-chart").evaluate(DRAWN_MEDIAN)


def test_the_chart_follows_a_lever_without_being_rebuilt(visitor, tmp_path):
    visitor.open().go_to("What if")
    first, chart = drawn_median(visitor), visitor.page.query_selector(".live-chart")
    visitor.slide("Mean flow", -1)
    drier = drawn_median(visitor)
    assert sum(drier) < sum(first)
    assert chart.evaluate("chart => chart.isConnected")
    table = pd.read_csv(visitor.download("Chart data", tmp_path / "chart.csv"))
    assert table[table.series == "Median"].y.tolist() == pytest.approx(drier)
    assert table[table.series == "Baseline median"].y.tolist() == pytest.approx(first)

    visitor.reload()
    assert drawn_median(visitor) == drier
    visitor.switch_to("Scenarios")
    visitor.switch_to("Storage")
    assert drawn_median(visitor) == drier
    visitor.press("Reset")
    assert drawn_median(visitor) == first


def test_the_chart_loads_under_a_base_path_and_widens_for_presenting(chromium):
    with server(env={"STREAMLIT_SERVER_BASE_URL_PATH": "rivers/tool"}) as address:
        visitor = Visitor(chromium, f"{address}/rivers/tool").open("what-if")
        assert len(drawn_median(visitor)) == 50
        width = "document.querySelector('.live-chart .main-svg').clientWidth"
        narrow = visitor.page.evaluate(width)
        visitor.toggle("Present")
        visitor.page.wait_for_function(f"{width} > {narrow + 100}")
        visitor.context.close()
