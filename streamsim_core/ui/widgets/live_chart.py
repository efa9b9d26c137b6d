"""A chart that follows a lever.

Streamlit builds a Plotly chart afresh whenever its figure changes, which takes the browser longer
than all the rest of a rerun. This one stays on the page and is given the new figure.
"""

import streamlit as st
from plotly.io.json import to_json_plotly

from streamsim_core.figures.style import CHART_CONFIG, NEUTRAL, Spec, translucent
from streamsim_core.locations import APP_ROOT
from streamsim_core.ui.shell.routes import PLOTLY_JS
from streamsim_core.ui.widgets.common import chart_footer

# Clear backgrounds and greys suit a light page and a dark one; the style sheet colours the text.
_CLEAR, _GRID = translucent(NEUTRAL, 0), translucent(NEUTRAL, 0.2)
_TEMPLATE = {
    "layout": {
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "margin": {"pad": 8},
        "modebar": {
            "orientation": "v",
            "bgcolor": _CLEAR,
            "color": NEUTRAL,
            "activecolor": NEUTRAL,
        },
        "xaxis": {"showgrid": False, "zeroline": False, "title": {"standoff": 20}},
        "yaxis": {"gridcolor": _GRID, "zerolinecolor": _GRID, "title": {"standoff": 24}},
    }
}
_SPARE_BUTTONS = ["lasso2d", "select2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]
_CONFIG = {**CHART_CONFIG, "modeBarButtonsToRemove": _SPARE_BUTTONS}
_SCRIPT = (APP_ROOT / "assets" / "live_chart.js").read_text(encoding="utf-8")


def show_live_chart(figure: Spec, key: str, caption: str) -> None:
    themed = {**figure, "layout": {**figure["layout"], "template": _TEMPLATE}}
    mount = st.components.v2.component("live_chart", js=_SCRIPT, isolate_styles=False)
    data = {"figure": to_json_plotly(themed), "config": _CONFIG, "address": PLOTLY_JS}
    mount(key=key, data=data, height=figure["layout"]["height"])
    chart_footer(figure, key, caption)
