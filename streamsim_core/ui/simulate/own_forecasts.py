"""Below the outlook: a user's single-valued forecasts, turned into probabilistic ones."""

from functools import partial
from hashlib import sha256

import streamlit as st

from streamsim_core.errors import counted, naming_file
from streamsim_core.figures.forecasts import SHOWN, forecasts_figure
from streamsim_core.formatting import amount, in_100
from streamsim_core.planning.outlooks.post_processing import (
    FOLDS,
    MIN_PAST,
    ForecastSkill,
    ProbabilisticForecasts,
    post_process,
)
from streamsim_core.readers.forecasts import MAX_ROWS, read_forecasts
from streamsim_core.ui.shell.state import workspace
from streamsim_core.ui.widgets.common import (
    awaited,
    lead,
    show_chart,
    show_notes,
    showing_errors,
    table_csv,
)
from streamsim_core.ui.widgets.text import plain

_KEPT = "own-forecasts"  # an uploader forgets its file when the visitor leaves the view
_LEAST_HELD = 0.8


def show_own_forecasts() -> None:
    with st.expander("Put odds on your own forecasts", icon=":material/upload:"), showing_errors():
        st.file_uploader(
            f"A table with the columns date, forecast and observed: {MIN_PAST} to {MAX_ROWS} "
            "forecasts for one site and lead time. Leave observed empty for those still to come.",
            key=f"{_KEPT}-upload",
            on_change=_keep,
        )
        if _KEPT in st.session_state:
            name, content = st.session_state[_KEPT]
            with naming_file(name):
                table, seed = read_forecasts(content), workspace().seed
                key = (post_process, sha256(content).digest(), seed)
                made = awaited("Trying it on past years", key, partial(post_process, table, seed))
            _show(made, name)


def _keep() -> None:
    st.session_state.pop(_KEPT, None)
    if file := st.session_state[f"{_KEPT}-upload"]:
        st.session_state[_KEPT] = (file.name, file.getvalue())


def _show(made: ProbabilisticForecasts, name: str) -> None:
    frame = made.to_frame()
    coming = frame[frame["observed"].isna()].drop(columns="observed")
    if len(coming):
        date, given, low, _, median, _, high = coming.iloc[-1]
        lead(
            f"Your forecast of {amount(given)} for {date} has a 90% range of {amount(low)} to "
            f"{amount(high)}, and a median of {amount(median)}."
        )
    else:
        lead("Every row has an observed flow. Add one without it to get its range.")
    for warning in made.warnings:
        st.warning(plain(warning), icon=":material/warning:")
    st.write(_trust(made.past))
    show_chart(
        forecasts_figure(made),
        "own-forecasts-chart",
        f"The latest {counted(min(len(frame), SHOWN), 'row')} of {name}: quartiles, with 5 and 95% "
        f"whiskers, by MRS. Past years were left out of the fit in {FOLDS} runs, so their boxes "
        "and the scores are out-of-sample.",
    )
    if len(coming) > 1:
        shown = coming.set_index("date").map(amount)
        st.dataframe(shown, width="content")
    st.download_button(
        "Download every row's range",
        partial(table_csv, frame),
        file_name="probabilistic-forecasts.csv",
        mime="text/csv",
        on_click="ignore",
        icon=":material/download:",
    )
    show_notes(made.table.notes)


def _trust(past: ForecastSkill) -> str:
    narrow = ", so **the ranges are too narrow**" if past.held < _LEAST_HELD else ""
    verdict = "**beat**" if past.skill > 2 * past.standard_error else "showed **no skill** over"
    return (
        f"In years left out of the fit, the 90% range held **{in_100(past.held)}** flows{narrow}. "
        f"The odds {verdict} the usual range: CRPS skill {past.skill:.2f} "
        f"± {2 * past.standard_error:.2f}, where 1 is perfect. The median missed by "
        f"{amount(past.median_error)} on average, and your forecast by {amount(past.given_error)}."
    )
