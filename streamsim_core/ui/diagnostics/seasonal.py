"""Statistics month by month: of the flows themselves, and of their dependence."""

import streamlit as st

from streamsim_core.diagnostics.statistics import dependence as links
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.diagnostics.statistics.registry import OF_A_SEASON
from streamsim_core.diagnostics.statistics.statistic import Statistic
from streamsim_core.errors import listed
from streamsim_core.ui.diagnostics.common import (
    in_a_sentence,
    lead_with_matches,
    show_bands,
    show_boxes,
    wants_ratios,
)
from streamsim_core.ui.shell.results import SiteComparison
from streamsim_core.ui.widgets.common import choose, controls, switch

_FUNCTION = "Autocorrelation function"


def statistics(compared: SiteComparison) -> None:
    by_name = {statistic.name: statistic for statistic in OF_A_SEASON}
    with controls():
        statistic = by_name[choose("Statistic", list(by_name), "statistic", labelled=False)]
        ratios = statistic.unit == "flow" and wants_ratios()
    _by_season(compared, statistic, with_year=True, ratios=ratios)


def dependence(compared: SiteComparison) -> None:
    by_state = {statistic.name: statistic for statistic in (*links.FORWARD, *links.BACKWARD)}
    names = [statistic.name for statistic in _lagged("Pearson")]
    with controls():
        name = choose(
            "Statistic", [*names, *by_state, _FUNCTION], "dependence", 290, labelled=False
        )
        method = switch("Method", links.METHODS, "correlation") if name in names else ""
    if name == _FUNCTION:
        bands = compared.result(links.autocorrelation_function)
        show_bands(compared, bands, "autocorrelation", "Of flows standardised month by month.")
    elif name in by_state:
        _by_season(compared, by_state[name], with_year=False)
        _state_test(compared)
    else:
        _by_season(compared, _lagged(method)[names.index(name)], with_year=name != names[-1])


def _lagged(method: str) -> list[Statistic]:
    lags = [links.lag_correlation(lag, method) for lag in (1, 2, 3, 4)]
    return [*lags, links.past_year_correlation(method)]


def _by_season(
    compared: SiteComparison, statistic: Statistic, *, with_year: bool, ratios: bool = False
) -> None:
    all_bands = [compared.result(Comparison.by_season, statistic)]
    lead_with_matches(in_a_sentence(statistic.name), all_bands, "months")
    if with_year and compared.seasons.count > 1:
        all_bands.append(compared.result(Comparison.for_the_year, statistic))
    show_boxes(
        compared,
        [s.as_ratios() if ratios else s for s in all_bands],
        "statistic-chart",
        statistic.meaning,
    )


def _state_test(compared: SiteComparison) -> None:
    test = compared.result(links.state_test)
    seasons = links.state_dependent_seasons(test)
    found = f"differs between high and low flows in: {listed(seasons)}"
    st.write(
        f"By Sharma's test at {links.SIGNIFICANCE:.0%}, the record's correlation "
        f"{found if seasons else 'does not differ between high and low flows'}."
    )
    st.dataframe(test.round(3), height="content", placeholder="undefined")
