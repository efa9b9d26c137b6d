"""The workshop's report: one HTML file that works offline and prints well."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version

import plotly.graph_objects as go
from jinja2 import Environment, StrictUndefined
from plotly.offline import get_plotlyjs

from streamsim_core.data.record import digest
from streamsim_core.data.selection import Selection
from streamsim_core.diagnostics.scoring.scorecard import Score, row_label
from streamsim_core.diagnostics.scoring.verdict import CAVEAT, verdict
from streamsim_core.figures.scorecard import scorecard_figure
from streamsim_core.figures.style import CHART_CONFIG
from streamsim_core.figures.what_if import shortage_figure, storage_figure
from streamsim_core.locations import APP_ROOT
from streamsim_core.planning import wording
from streamsim_core.planning.answers import ScenarioResult
from streamsim_core.planning.levers import Scenario
from streamsim_core.planning.performance import MEASURES
from streamsim_core.planning.ranges import Estimate
from streamsim_core.planning.workshop import BASELINE, Workshop
from streamsim_core.study.schema import StoredModel


@dataclass(frozen=True)
class ReportContent:
    """Everything that the report says; nothing is simulated for it."""

    chosen: Selection
    workshop: Workshop
    model: StoredModel
    colour: str
    traces: int
    seed: int
    scenarios: Mapping[str, Scenario]
    answers: Mapping[str, ScenarioResult]
    firm_yields: Mapping[str, Estimate]
    scored_site: str
    scores: Mapping[str, Score]
    caveats: Sequence[str]


def report_html(content: ReportContent) -> str:
    answers, scores = content.answers, content.scores
    template = (APP_ROOT / "assets" / "report.html").read_text(encoding="utf-8")
    page = Environment(autoescape=True, undefined=StrictUndefined).from_string(template)
    return page.render(
        found=content,
        record=content.chosen.record,
        series=content.chosen.series[0],
        fingerprint=digest(content.chosen.record)[:16],
        sections=[_section(content, name) for name in answers],
        table=wording.measures_table(answers).T,
        measures=MEASURES,
        conventions=wording.CONVENTIONS,
        how_sure=wording.how_sure(answers[BASELINE], content.model.build().record_uncertainty),
        comparison=_chart(shortage_figure(answers, dict.fromkeys(answers, content.colour))),
        verdict=verdict(scores),
        scorecard=_chart(scorecard_figure({row_label(n, s): s.numbers for n, s in scores.items()})),
        in_sample=CAVEAT,
        today=date.today().isoformat(),
        version=version("streamsim"),
        plotly=get_plotlyjs(),
    )


def _section(content: ReportContent, name: str) -> dict[str, object]:
    scenario, now = content.scenarios[name], content.answers[name]
    baseline = None if name == BASELINE else content.answers[BASELINE]
    storage = storage_figure(now, baseline, scenario.system.unit, content.colour)
    return {
        "name": name,
        "headline": wording.headline(now, baseline),
        "chance": wording.chance_sentence(now),
        "firm_yield": wording.yield_sentence(
            content.firm_yields[name], scenario.system.unit, content.workshop.target
        ),
        "levers": wording.settings_in_words(
            scenario, content.scenarios[BASELINE] if baseline else None
        ),
        "chart": _chart(go.Figure(storage)),
    }


def _chart(figure: go.Figure) -> str:
    # Under Streamlit, the default template holds placeholder colours that would come out black.
    figure.update_layout(template="plotly_white", font_size=12, legend_font_size=12)
    return figure.to_html(full_html=False, include_plotlyjs=False, config=CHART_CONFIG)
