"""`score`: one ensemble's scorecard and verdict, for a Python caller."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite

from streamsim_core.data.ensemble import traces_in_words
from streamsim_core.data.record import Record
from streamsim_core.data.summary import Summarised, Summary
from streamsim_core.diagnostics.scoring.entrants import entrant
from streamsim_core.diagnostics.scoring.scorecard import Score, column_titles
from streamsim_core.diagnostics.scoring.scorer import Scorer
from streamsim_core.diagnostics.scoring.verdict import verdict
from streamsim_core.diagnostics.statistics.basin import CROSS
from streamsim_core.models.frame.checks.notes import INDEPENDENT

_IN_SAMPLE = (
    "Scores against the record that was fitted are in-sample: they measure likeness to it, not "
    "fitness for planning."
)


@dataclass(frozen=True, repr=False)
class Scorecard(Summarised):
    """How like a record an ensemble is. `score` makes one.

    Attributes
    ----------
    measures
        The mean over the sites of each measure, by its key in `streamsim compare --json`, such as
        "fidelity". NaN where it is undefined.
    by_site
        Each site's own measures.
    verdict
        The scores in a few sentences, with any clear fault. A line for each site.
    notes
        What was assumed, and what to bear in mind.
    """

    measures: Mapping[str, float]
    by_site: Mapping[str, Mapping[str, float]]
    verdict: str
    notes: tuple[str, ...]
    _title: str

    def _summary(self) -> Summary:
        titles = {**column_titles(), **dict(zip(CROSS, ("months", "years"), strict=True))}
        rows = [
            (f"Error between sites, {title}" if name in CROSS else title, _figure(value))
            for name, title in titles.items()
            if (value := self.measures.get(name)) is not None
        ]
        verdicts = self.verdict.splitlines()
        said = verdicts if len(verdicts) == 1 else ["Each site's verdict is in .verdict."]
        headings = ("Measure", "Score" if len(self.by_site) == 1 else "Mean of the sites")
        return Summary(self._title, [headings, *rows], [*said, *self.notes])


def score(ensemble: object, record: Record) -> Scorecard:
    """Score an ensemble against a record, as the Diagnostics page does (docs/diagnostics.md).

    Droughts and extremes depend on length, and wide bands pass more checks. So a model's own
    traces of this record are simulated again, with the same settings and seed, if they are
    shorter than it or have record uncertainty; a note says so. Any other traces are scored as they
    are, and must be as long as the record. Longer ones are cut into traces of its length.

    Parameters
    ----------
    ensemble
        At least 10 traces, and 100 or more for steady scores. Any of:

        - an `Ensemble`, or the path of an exported one;
        - a DataFrame or `DataArray` laid out as `to_frame` or `to_xarray` gives them;
        - a DataFrame of one site, with dates down and traces across;
        - an array shaped (trace, year, season, site) or (trace, step, site), with the record's
          unit, sites and start of the year. For one site, the last axis may be left out.
    record
        As `read_record` gives it.

    Returns
    -------
    A `Scorecard`.

    Raises
    ------
    StreamSimError
        If the traces are too few or too short, have gaps, or do not match the record's sites.
    """
    entered = entrant(ensemble, record)
    scorer, sites = Scorer(entered.record), entered.record.sites
    found = (scorer.of_simulated if entered.is_as_fitted else scorer.of_external)(entered.ensemble)
    by_site = dict(zip(sites, found.by_site, strict=True))
    lines = [
        f"{site}: " * (len(sites) > 1) + _in_words(entered.label, result)
        for site, result in by_site.items()
    ]
    apart = [INDEPENDENT] if found.independent else []
    return Scorecard(
        found.numbers,
        {site: result.numbers for site, result in by_site.items()},
        "\n".join(lines),
        (*entered.notes, *found.notes, *apart, *scorer.notes, _IN_SAMPLE),
        f"Scorecard of {traces_in_words(entered.ensemble)}",
    )


def _in_words(name: str, result: Score) -> str:
    said = verdict({name: result})
    return " ".join(said.cautions if result.replays else [said.headline, *said.cautions])


def _figure(value: float) -> str:
    return f"{value:.2f}" if isfinite(value) else "undefined"
