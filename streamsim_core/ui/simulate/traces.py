"""The Simulate page's view of a whole ensemble."""

from streamlit.delta_generator import DeltaGenerator

from streamsim_core.data.ensemble import describe_corrections
from streamsim_core.diagnostics.chart_data.envelope import (
    annual_envelope,
    has_a_year_without_flow,
    monthly_envelope,
    share_with_a_drier_year,
)
from streamsim_core.errors import counted
from streamsim_core.figures.ensemble import envelope_figure
from streamsim_core.formatting import in_100
from streamsim_core.models.frame.uncertainty import other_notes
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.results import ensemble_for, ensemble_key
from streamsim_core.ui.shell.state import ModelChoice, workspace
from streamsim_core.ui.simulate.downloads import download_flows
from streamsim_core.ui.widgets.common import (
    lead,
    show_chart,
    show_notes,
)
from streamsim_core.ui.widgets.future import show_future_and_uncertainty, traces_label

ENVELOPES = {"Years": annual_envelope, "Months": monthly_envelope}


def show_traces(choice: ModelChoice, site: int, years: int, view: str, row: DeltaGenerator) -> None:
    """The download button goes in `row`."""
    work = workspace()
    record, series = work.in_use.record, work.in_use.series[site]
    ensemble = ensemble_for(choice, record, work.traces, years, work.futures.chosen)
    flows = ensemble.flows[..., site]
    envelope, drier = cached(
        (ensemble_key(choice, record, work.traces, years, work.futures.chosen), site, view),
        lambda: (ENVELOPES[view](flows, series), share_with_a_drier_year(flows, series)),
    )
    what = f"drier than any in the {series.whole_years}-year record"
    if has_a_year_without_flow(series):
        what = "without any flow, as the record has"
    within = f"Within {counted(years, 'year')}"
    lead(f"{within}, {in_100(drier)} {traces_label(choice)} traces have a year {what}.")
    show_future_and_uncertainty(choice)
    show_chart(
        envelope_figure(envelope, choice.colour),
        "traces-chart",
        f"Bands hold the middle 50% and 90% of {counted(len(flows), 'trace')}. The record is drawn "
        f"from {series.trimmed().first_year} for scale: traces are not meant to follow its wet and "
        "dry years.",
    )
    with row:
        download_flows(ensemble)
    corrections = describe_corrections(ensemble) or ["No flow needed correcting."]
    show_notes([*other_notes(ensemble.notes), *corrections])
