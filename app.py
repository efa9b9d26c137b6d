"""Entry point: `streamlit run app.py`, or `streamsim` once installed."""

import streamlit as st

from streamsim_core.locations import PACKAGE
from streamsim_core.ui.shell.routes import ROUTES
from streamsim_core.ui.shell.start_up import lifespan

# Navigation lives in its own script: beside a folder named pages/, Streamlit would otherwise
# serve a deep link on a cold server without running this file.
app = st.App(PACKAGE / "ui" / "shell" / "navigation.py", lifespan=lifespan, routes=ROUTES)
