"""The verdict and the scorecard, whose cells lead to the other views."""

from functools import partial

import streamlit as st

from streamsim_core.diagnostics.scoring.groups import GROUPS
from streamsim_core.diagnostics.scoring.scorecard import MEASURES, Score, row_label
from streamsim_core.diagnostics.scoring.verdict import CAVEAT, verdict, weakest_statistic
from streamsim_core.diagnostics.statistics import annual
from streamsim_core.figures.scorecard import scorecard_figure
from streamsim_core.figures.style import CHART_CONFIG
from streamsim_core.ui.shell.results import SiteComparison
from streamsim_core.ui.widgets.common import chart_footer, lead
from streamsim_core.ui.widgets.text import plain


def scorecard(compared: SiteComparison) -> None:
    scores = compared.scores()
    said = verdict(scores)
    lead(said.headline)
    best, cautions = st.columns([1, 1.1])
    best.markdown("  \n".join(f"For **{p}**: {plain(text)}" for p, text in said.best_for.items()))
    faults = "\n".join(f"- {plain(caution)}" for caution in said.cautions)
    cautions.markdown(faults or "No model has a clear fault.")
    st.markdown(f"**Fit for planning?** {plain(said.planning)} See **Split sample**.")
    figure = scorecard_figure({row_label(name, s): s.numbers for name, s in scores.items()})
    st.plotly_chart(
        figure,
        key="scorecard",
        on_select=partial(_open_chart, list(scores.values())),
        selection_mode="points",
        config={**CHART_CONFIG, "displayModeBar": False},
    )
    chart_footer(
        figure,
        "scorecard",
        "Each cell is the share of the record's statistics that fall in the middle half of the "
        f"traces; choose one to see its chart. {CAVEAT}",
    )
    groups = [(group.title, group.meaning) for group in GROUPS.values()]
    for column, lines in zip(st.columns(2), (groups, MEASURES.values()), strict=True):
        column.caption("  \n".join(f"**{title}.** {plain(meaning)}" for title, meaning in lines))


def _open_chart(scores: list[Score]) -> None:
    """Go to the view behind the chosen cell, and to the statistic that the model misses most."""
    if points := st.session_state.scorecard.selection.points:
        cell = points[0]["customdata"]
        row, column = cell.values() if isinstance(cell, dict) else cell
        st.session_state.update(_controls_for(scores[int(row)], column))


def _controls_for(score: Score, column: str) -> dict[str, object]:
    if column == "fidelity":
        column = min((g for g in GROUPS if score.numbers[g] >= 0), key=score.numbers.__getitem__)
    if column not in GROUPS:
        shown = {"records": "Maximum", "spread": "Mean"}.get(column)
        return {"view": "Statistics", "statistic": shown} if shown else {"view": "Novelty"}
    statistic, _ = weakest_statistic(score, column)
    match column:
        case "moments" | "extremes" | "shape":
            return {"view": "Statistics", "statistic": statistic.name}
        case "lag1" | "state" | "memory":
            return {"view": "Dependence", "dependence": statistic.name}
        case "annual":
            part = "Distribution" if statistic in annual.DISTRIBUTION else "Persistence"
            return {"view": "Years", "years-view": part}
        case "drought":
            parts = {"drought": "Droughts", "surplus": "Surpluses", "years": "Driest years"}
            return {"view": "Droughts", "droughts-view": parts[statistic.name.split()[-1]]}
    return {"view": "Storage"}
