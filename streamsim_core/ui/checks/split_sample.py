"""Each model fitted on one half of the record and tested on the other."""

import numpy as np

from streamsim_core.diagnostics.scorecard import mean_numbers
from streamsim_core.diagnostics.split_sample import halves
from streamsim_core.errors import listed
from streamsim_core.figures.scorecard import score_table
from streamsim_core.record import Record, year_names
from streamsim_core.series import site_series
from streamsim_core.ui.results import Compared, compare_on
from streamsim_core.ui.state import workspace
from streamsim_core.ui.widgets import lead, show_chart

_MEASURES = {"whiskers": "Inside the whiskers", "fidelity": "Inside the box"}


def split_sample(compared: Compared) -> None:
    early, late = halves(workspace().in_use.record, compared.comparison.series)
    ways = {
        f"fit {_period(fitted)}, test {_period(tested)}": compare_on(
            fitted, 0, site_series(tested)[0]
        ).scores()
        for fitted, tested in ((early, late), (late, early))
    }
    forth, back = ways.values()
    names = [name for name in forth if name in back]
    held = {name: mean_numbers([forth[name], back[name]])["whiskers"] for name in names}
    shares = listed(f"{name} {share:.0%}" for name, share in held.items())
    lead(f"How much of the unseen half's statistics the whiskers hold: {shares}.")
    columns = {
        f"{title}\n{way}": [scores[name].numbers[measure] for name in names]
        for measure, title in _MEASURES.items()
        for way, scores in ways.items()
    }
    show_chart(
        score_table(list(columns), names, np.array(list(columns.values())).T),
        "split-sample",
        "A true model would hold about 0.9 inside its whiskers and 0.5 inside its box. Real ones "
        "hold less, because half a record is a small sample and rivers drift.",
    )


def _period(record: Record) -> str:
    years = year_names(record)
    return f"{years[0]}–{years[-1]}"
