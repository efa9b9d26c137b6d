"""The script that Streamlit runs on every interaction: navigation, the page, the sidebar."""

import streamlit as st

from streamsim_core.locations import APP_ROOT
from streamsim_core.ui.shell.start_up import load_libraries
from streamsim_core.ui.shell.throttle import as_quick

_PAGES = {
    "data": ("Data", "water"),
    "models": ("Models", "function"),
    "simulate": ("Simulate", "stacked_line_chart"),
    "diagnostics": ("Diagnostics", "fact_check"),
    "what_if": ("What if", "tune"),
    "downscale": ("Downscale", "rainy"),
}

st.set_page_config(
    page_title="StreamSim",
    page_icon=APP_ROOT / "assets" / "icon.svg",  # a Material icon would be fetched from Google
    layout="wide",
    initial_sidebar_state=230,
)
st.logo(APP_ROOT / "assets" / "logo.svg", size="large")
st.html(APP_ROOT / "assets" / "style.css")
page = st.navigation(
    [
        st.Page(
            APP_ROOT / "pages" / f"{file}.py",
            title=title,
            icon=f":material/{icon}:",
            url_path=file.replace("_", "-"),
            default=file == "data",
        )
        for file, (title, icon) in _PAGES.items()
    ]
)
# Streamlit gives `is_logged_in` only if its secrets.toml has an [auth] section.
if not st.user.get("is_logged_in", True):
    st.title("StreamSim", anchor=False)
    st.button("Sign in", on_click=st.login, type="primary")
    st.stop()
load_libraries()
with as_quick():
    # Not at the top, so that on a cold server the navigation shows while the libraries load.
    from streamsim_core.ui.shell.session_store import keep, resume
    from streamsim_core.ui.shell.sidebar import show_sidebar
    from streamsim_core.ui.widgets.common import showing_errors

    resume()
    with showing_errors():
        page.run()
    show_sidebar()  # after the page, whose widgets may have changed what is in use
    keep()
