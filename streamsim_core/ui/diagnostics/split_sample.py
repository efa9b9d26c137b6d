"""Each model fitted on one half of the record and tested on the other."""

from collections.abc import Callable
from functools import partial

import numpy as np
import streamlit as st

from streamsim_core.arrays import Floats
from streamsim_core.data.record import Record, digest, year_names
from streamsim_core.data.site_series import SiteSeries, site_series
from streamsim_core.diagnostics.scoring.scorecard import scorecard
from streamsim_core.diagnostics.scoring.split_sample import (
    MEASURES,
    ONE_RIVER,
    Trials,
    halves,
    in_a_sentence,
    row_label,
)
from streamsim_core.diagnostics.scoring.unseen_years import mean_of_trials, score_unseen
from streamsim_core.diagnostics.statistics.comparison import Comparison, comparison_years
from streamsim_core.figures.scorecard import score_table, unseen_years_figure
from streamsim_core.ui.shell.cache import cached
from streamsim_core.ui.shell.results import (
    compared_traces,
    ensemble_for,
    ensemble_key,
    with_uncertainty,
)
from streamsim_core.ui.shell.state import ModelChoice, workspace
from streamsim_core.ui.widgets.common import lead, show_chart, showing_errors
from streamsim_core.ui.widgets.text import plain

_Scoring = Callable[[Floats, SiteSeries, SiteSeries], dict[str, float]]
_OF_THE_SCORECARD = {"whiskers": "Inside the whiskers", "fidelity": "Inside the box"}


def split_sample(site: int) -> None:
    in_use = workspace().in_use
    early, late = halves(in_use.record, in_use.series[site])
    trials = _both_ways(early, late, score_unseen, workspace().models)
    if not trials:
        return
    means = {case: mean_of_trials(ways) for case, ways in trials.items()}
    lead(in_a_sentence(means))
    st.markdown(plain(ONE_RIVER))
    show_chart(
        unseen_years_figure({row_label(*case): numbers for case, numbers in means.items()}),
        "split-sample",
        f"Fitted on {_period(early)} and tested on {_period(late)}, then the other way round; "
        f"each figure is the mean of the two, from {compared_traces():,} traces.",
    )
    st.caption("  \n".join(f"**{m.title}.** {plain(m.meaning)}" for m in MEASURES.values()))
    if st.toggle("Test the scorecard's statistics too", key="split-all", persist_state="session"):
        labels = {label for label, _ in trials}
        _scorecard(early, late, [each for each in workspace().models if each.label in labels])


def _scorecard(early: Record, late: Record, choices: list[ModelChoice]) -> None:
    if not (trials := _both_ways(early, late, _scorecard_numbers, choices)):
        return
    columns = {
        f"{title}\ntested on {_period(tested)}": [ways[way][measure] for ways in trials.values()]
        for measure, title in _OF_THE_SCORECARD.items()
        for way, tested in enumerate((late, early))
    }
    rows = [row_label(*case) for case in trials]
    show_chart(
        score_table(list(columns), rows, np.array(list(columns.values())).T),
        "split-scorecard",
        "A true model would hold about 0.9 inside its whiskers and 0.5 inside its box.",
    )


def _scorecard_numbers(flows: Floats, seen: SiteSeries, unseen: SiteSeries) -> dict[str, float]:
    return dict(scorecard(Comparison(unseen, {"": flows}))[""].numbers)


def _both_ways(
    early: Record, late: Record, scoring: _Scoring, choices: list[ModelChoice]
) -> Trials:
    trials = {}
    for choice in choices:
        with showing_errors(f"{choice.label}: "):
            for on in (True, False) if choice.build().is_random else (False,):
                trial = partial(_trial, with_uncertainty(choice, on), scoring)
                trials[choice.label, on] = [trial(early, late), trial(late, early)]
    return trials


def _trial(
    choice: ModelChoice, scoring: _Scoring, seen: Record, unseen: Record
) -> dict[str, float]:
    fitted, tested = site_series(seen)[0], site_series(unseen)[0]
    run = (choice, seen, compared_traces(), comparison_years(tested))
    flows = ensemble_for(*run).flows[..., 0]
    key = (ensemble_key(*run), digest(unseen), scoring)
    return cached(key, lambda: scoring(flows, fitted, tested))


def _period(record: Record) -> str:
    years = year_names(record)
    return f"{years[0]}–{years[-1]}"
