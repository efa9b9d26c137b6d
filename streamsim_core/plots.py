"""The Diagnostics page's charts, as Plotly figures.

Each takes an ensemble of any kind that `score` takes, and treats it as `score` does. A mapping of
names to ensembles puts several side by side. `site` is a name in the record; by default the first.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import cycle
from numbers import Real

import plotly.graph_objects as go

from streamsim_core.data.record import Record
from streamsim_core.data.seasons import month_number
from streamsim_core.data.site_series import usable_series
from streamsim_core.diagnostics.chart_data.densities import marginal_density
from streamsim_core.diagnostics.chart_data.pairs import adjacent_pairs
from streamsim_core.diagnostics.scoring.entrants import entrant
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.diagnostics.statistics.dependence import lag_correlation
from streamsim_core.diagnostics.statistics.registry import OF_A_SEASON
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.figures.comparison import band_figure, box_figure, scatter_figure
from streamsim_core.figures.style import MODEL_COLOURS, as_text

__all__ = ["boxplots", "density_bands", "scatters"]

_STATISTICS = {s.name.lower(): s for s in (*OF_A_SEASON, *map(lag_correlation, (1, 2, 3, 4)))}
_TITLE_HEIGHT = 80


def boxplots(
    ensemble: object, record: Record, statistic: str = "mean", *, site: str | None = None
) -> go.Figure:
    """A statistic of each month and of the year: the traces' boxes, with the record on top.

    Boxes are the traces' quartiles, with 5 and 95 % whiskers.

    Parameters
    ----------
    ensemble, record
        As for `score`, or a mapping of names to ensembles.
    statistic
        As the dashboard names it, such as "standard deviation", "skew", "minimum", "median",
        "10% quantile" or "lag-1 correlation".
    site
        By default, the first.
    """
    if (chosen := _STATISTICS.get(str(statistic).lower())) is None:
        known = listed(map(quoted, _STATISTICS), len(_STATISTICS))
        raise StreamSimError(f"There is no statistic {quoted(statistic)}. There are {known}.")
    chart = _Chart.of(ensemble, record, site)
    all_bands = [chart.comparison.by_season(chosen)]
    if chart.comparison.series.seasons.count > 1:
        all_bands.append(chart.comparison.for_the_year(chosen))
    return chart.titled(box_figure(all_bands, chart.colours))


def scatters(
    ensemble: object, record: Record, month: int | str | None = None, *, site: str | None = None
) -> go.Figure:
    """A month's flow against the one before. A good model fills the record's cloud.

    Parameters
    ----------
    ensemble, record
        As for `score`, or a mapping of names to ensembles.
    month
        Such as 10 or "Oct"; by default the year's first. An annual record pairs its years.
    site
        By default, the first.
    """
    chart = _Chart.of(ensemble, record, site)
    pairs = adjacent_pairs(chart.comparison, chart.season(month))
    return chart.titled(scatter_figure(pairs, chart.colours))


def density_bands(
    ensemble: object,
    record: Record,
    month: int | str | None = None,
    *,
    site: str | None = None,
    bandwidth: float = 0.3,
) -> go.Figure:
    """A month's recorded density, over bands that hold the middle 50 and 90 % of the traces'.

    Parameters
    ----------
    ensemble, record
        As for `score`, or a mapping of names to ensembles.
    month
        Such as 10 or "Oct"; by default the year's first. An annual record has only the year.
    site
        By default, the first.
    bandwidth
        Of the Gaussian kernel, from 0.1 to 1 standard deviations of the month's recorded flows.
    """
    if not (isinstance(bandwidth, Real) and 0.1 <= bandwidth <= 1):
        raise StreamSimError(f"The bandwidth must be from 0.1 to 1, not {quoted(bandwidth)}.")
    chart = _Chart.of(ensemble, record, site)
    bands = marginal_density(chart.comparison, chart.season(month), bandwidth)
    return chart.titled(band_figure(bands, chart.colours))


@dataclass(frozen=True)
class _Chart:
    comparison: Comparison
    notes: str

    @classmethod
    def of(cls, ensembles: object, record: Record, site: str | None) -> "_Chart":
        if not isinstance(ensembles, Mapping):
            only = entrant(ensembles, record)
            entrants = {only.label: only}
        elif not (entrants := {str(name): entrant(e, record) for name, e in ensembles.items()}):
            raise StreamSimError("Give at least one ensemble.")
        shared = next(iter(entrants.values())).record
        (series,) = usable_series(shared.select(sites=[shared.sites[0] if site is None else site]))
        for name, each in entrants.items():
            if series.site not in each.record.sites:
                raise StreamSimError(f"{quoted(name)} has no site {quoted(series.site)}.")
        notes = dict.fromkeys(note for each in entrants.values() for note in each.notes)
        flows = {name: each.flows_at(series) for name, each in entrants.items()}
        return cls(Comparison(series, flows), " ".join(notes))

    @property
    def colours(self) -> dict[str, str]:
        return dict(zip(self.comparison.models, cycle(MODEL_COLOURS)))

    def season(self, month: int | str | None) -> int:
        seasons = self.comparison.series.seasons
        if month is None:
            return 0
        if seasons.count == 1:
            raise StreamSimError("An annual record has no months. Leave the month out.")
        return seasons.months.index(month_number(str(month)))

    def titled(self, figure: go.Figure) -> go.Figure:
        """With what a page says around its chart."""
        site, layout = as_text(self.comparison.series.site), figure.layout
        subtitle = {"text": as_text(self.notes), "font_size": 12}
        return figure.update_layout(
            title={"text": site, "subtitle": subtitle, "y": 0.96, "yanchor": "top"},
            height=layout.height + _TITLE_HEIGHT,
            margin_t=layout.margin.t + _TITLE_HEIGHT,
            template="plotly_white",
        )
