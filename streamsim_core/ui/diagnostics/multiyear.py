"""What happens over years: annual flows, droughts and storage."""

import streamlit as st

from streamsim_core.diagnostics.statistics import droughts as runs
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.diagnostics.statistics.registry import DISTRIBUTION, PERSISTENCE
from streamsim_core.diagnostics.statistics.storage import FLAT, storage_errors, storage_yield
from streamsim_core.errors import counted, listed
from streamsim_core.figures.comparison import odds_figure
from streamsim_core.formatting import in_100
from streamsim_core.ui.diagnostics.common import lead_with_matches, show_boxes, wants_ratios
from streamsim_core.ui.shell.results import SiteComparison
from streamsim_core.ui.widgets.common import controls, lead, show_chart, slider, switch
from streamsim_core.ui.widgets.demand import demand_pattern

_YEARLY = {"Distribution": DISTRIBUTION, "Persistence": PERSISTENCE}
_RUNS = ("Droughts", "Surpluses", "Driest years", "Worse than the record")


def years(compared: SiteComparison) -> None:
    part = switch("Statistics", list(_YEARLY), "years-view")
    all_bands = [compared.result(Comparison.across, (s,), (s.name,), "") for s in _YEARLY[part]]
    lead_with_matches(f"annual {part.lower()}", all_bands, "statistics")
    show_boxes(compared, all_bands, "years-chart", "Of each year's total flow.")


def droughts(compared: SiteComparison) -> None:
    with (row := controls()):
        part = switch("Runs", _RUNS, "droughts-view")
    if part == "Worse than the record":
        _odds(compared)
        return
    with row:
        if part == "Driest years":
            all_bands = [compared.result(runs.driest_spells)]
            caption = "The mean annual flow over the driest run of each length."
        else:
            low, high = slider("Thresholds (× mean)", 0.1, 2.0, (0.7, 1.0), 0.05, "thresholds")
            all_bands = compared.result(runs.run_bands, low, high, part == "Surpluses")
            side = "above" if part == "Surpluses" else "below"
            caption = f"Runs of years {side} the threshold: the longest, and the largest in volume."
        ratios = wants_ratios()
    lead_with_matches(part.lower(), all_bands, "cases")
    show_boxes(compared, [s.as_ratios() if ratios else s for s in all_bands], "runs-chart", caption)


def _odds(compared: SiteComparison) -> None:
    odds = compared.result(runs.odds_of_worse)
    told = odds.spells.index(max(spell for spell in odds.spells if spell <= 5))
    shares = listed(f"{name} {in_100(row[told])}" for name, row in odds.shares.items())
    spell = counted(odds.spells[told], "year")
    lead(f"Traces whose driest {spell} are drier than the record's: {shares}.")
    caption = "Traces are as long as the record. A true model gives about half, on average."
    show_chart(odds_figure(odds, compared.colours), "odds-chart", caption)


def storage(compared: SiteComparison) -> None:
    with controls():
        pattern = demand_pattern("storage") if compared.seasons.count > 1 else FLAT
    bands = compared.result(storage_yield, pattern)
    lead_with_matches("need for storage", [bands], "yields")
    caption = "The smallest reservoir, starting full, that never runs short (sequent peak)."
    show_boxes(compared, [bands], "storage-chart", caption)
    st.write(
        "Sharma's bias and RMSE by yield, as shares of the record's storage. With a positive "
        "bias, a reservoir sized from the traces would be too small."
    )
    errors = compared.result(storage_errors, pattern)
    st.dataframe(errors.round(2), height="content", placeholder="undefined")
