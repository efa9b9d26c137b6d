"""The workshop's report: one HTML file that works offline and prints well."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import plotly.graph_objects as go
from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from streamsim_core.data.record import digest
from streamsim_core.data.selection import Selection
from streamsim_core.diagnostics.scoring.scorecard import Score, row_label
from streamsim_core.diagnostics.scoring.verdict import CAVEAT, verdict
from streamsim_core.diagnostics.stationarity import check_stationarity
from streamsim_core.examples import regulated_sites
from streamsim_core.figures.scorecard import scorecard_figure
from streamsim_core.figures.style import CHART_CONFIG, Spec
from streamsim_core.figures.what_if import risks_figure, run_figure, storage_figure, when_figure
from streamsim_core.locations import APP_ROOT
from streamsim_core.planning import wording
from streamsim_core.planning.findings import Findings
from streamsim_core.planning.robustness import SHARED_NUMBERS, Robustness
from streamsim_core.planning.workshop import BASELINE, Workshop
from streamsim_core.study.future_list import FutureList
from streamsim_core.study.schema import StoredModel
from streamsim_core.version import __version__

_BAD_RUN = "1 in 20"


@dataclass(frozen=True)
class ReportContent:
    """What the report's answers rest on."""

    chosen: Selection
    workshop: Workshop
    model: StoredModel
    colour: str
    traces: int
    seed: int
    scores: Mapping[str, Score]
    """At the baseline's first site."""
    notes: Sequence[str]
    futures: FutureList = field(default_factory=FutureList)
    robustness: Robustness | None = None
    """Every scenario under every future, if any has been added."""


def report_html(content: ReportContent, found: Mapping[str, Findings]) -> str:
    answers, scores = {name: each.result for name, each in found.items()}, content.scores
    template = (APP_ROOT / "assets" / "report.html").read_text(encoding="utf-8")
    page = Environment(autoescape=True, undefined=StrictUndefined).from_string(template)
    return page.render(
        found=content,
        record=content.chosen.record,
        series=content.chosen.series[0],
        fingerprint=digest(content.chosen.record)[:16],
        sections=[_section(name, found, content.colour) for name in found],
        table=wording.measures_table(answers),
        measures=dict(wording.measures_shown(answers).values()),
        conventions=wording.CONVENTIONS,
        how_sure=wording.how_sure(
            answers[BASELINE], content.model.build().record_uncertainty, content.futures.chosen
        ),
        shared_numbers=SHARED_NUMBERS,
        wiggles=wording.WIGGLES,
        comparison=_chart(risks_figure(answers, dict.fromkeys(answers, content.colour))),
        verdict=verdict(scores),
        scorecard=_chart(scorecard_figure({row_label(n, s): s.numbers for n, s in scores.items()})),
        in_sample=CAVEAT,
        caveats=[*caveats(content.chosen, found), *content.notes],
        today=date.today().isoformat(),
        version=__version__,
        plotly=get_plotlyjs(),
    )


def caveats(chosen: Selection, found: Mapping[str, Findings]) -> list[str]:
    """What could mislead in the record or in these reservoirs."""
    regulated = regulated_sites(chosen.record) if chosen.source.is_example else []
    said = [f"{site} lies below reservoirs, so its flow is not natural." for site in regulated]
    sites = {site for each in found.values() for site in each.scenario.sites}
    for series in chosen.series:
        if series.site in sites and (test := check_stationarity(series)) and not test.stable:
            said.append(f"{series.site}: {test.finding}")
    for each in found.values():
        said += wording.reservoir_notes(each.scenario.system, each.result.seasons)
    return list(dict.fromkeys([*said, *chosen.record.notes]))


def _section(name: str, found: Mapping[str, Findings], colour: str) -> dict[str, object]:
    own = found[name]
    now, unit, bad = own.result, own.scenario.system.unit, own.bad_runs
    charts = [
        when_figure(now),
        run_figure(f"{_BAD_RUN} trace", bad.runs[_BAD_RUN], bad.drought, unit, colour),
    ]
    if now.reservoir.capacity:
        charts.insert(0, storage_figure(now, own.baseline, colour))
    promised = wording.promise_sentence(own.promise, own.scenario, own.service)
    against = found[BASELINE].scenario if own.baseline else None
    return {
        "name": name,
        "summary": " ".join([*wording.headlines(now, own.baseline), promised]),
        "sentences": own.sentences(),
        "levers": wording.settings_in_words(own.scenario, against),
        "charts": list(map(_chart, charts)),
    }


def _chart(chart: go.Figure | Spec) -> str:
    # Under Streamlit, the default template holds placeholder colours that would come out black.
    figure = go.Figure(chart)
    figure.update_layout(template="plotly_white", font_size=12, legend_font_size=12)
    return figure.to_html(full_html=False, include_plotlyjs=False, config=CHART_CONFIG)
