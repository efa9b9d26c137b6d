"""Whether outlooks are too wet in the dry season, on years that their fits never saw."""

import numpy as np

from benchmarks.validation.reference import shared
from benchmarks.validation.report import Result, Table, figures, joined
from streamsim_core.arrays import Floats, Ints
from streamsim_core.data.record import without_days
from streamsim_core.data.site_series import SiteSeries, site_series
from streamsim_core.models.frame.fit import Fit, continue_from
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.models.registry import MODELS
from streamsim_core.planning.outlooks.hindcast import left_out_years, share_between
from streamsim_core.readers import read_record

_TRACES = 200
_SEED = 1
_DRY_MONTHS = 4
_LEADS = (1, 3)
_BANDS = ((0, 0.5), (0, 0.05), (0.95, 1))


def dry_season() -> Result:
    model, rows = MODELS["multiscale"](record_uncertainty=True), []
    for folder in ("daily", "hard"):
        for path in sorted(shared("data", folder).glob("*.csv")):
            record = without_days(read_record(path))
            (series,) = site_series(record)
            fits = [(fold, model.fit(rest)) for fold, rest in left_out_years(record, series)]
            for lead in _LEADS:
                cells = _cells(*_dry_season_outlooks(fits, series, lead))
                rows.append([path.stem, str(lead), *cells])
    header = ["Gauge", "Months ahead", "Below the median", "Below 5 %", "Above 95 %"]
    return Result([Table([*header, "Zero months / recorded (%)"], rows)])


def _dry_season_outlooks(
    fits: list[tuple[Ints, Fit]], series: SiteSeries, lead: int
) -> tuple[Floats, Floats]:
    """Outlooks (trace, month) for the calendar months of lowest mean, and what happened in them."""
    dry = np.argsort(np.nanmean(series.flows, axis=0))[:_DRY_MONTHS]
    outlooks, happened = [], []
    for fold, fit in fits:
        for steps in fold.T[(dry - lead) % series.seasons.count]:
            origins = steps[np.isfinite(series.at(steps) + series.at(steps + lead))]
            if len(origins):
                start = InitialConditions({series.site: series}, origins + 1, hindcast=True)
                flows = continue_from(fit, start, _TRACES * len(origins), lead, _SEED)
                outlooks.append(flows[:, -1, 0].reshape(_TRACES, -1))
                happened.append(series.at(origins + lead))
    return np.concatenate(outlooks, axis=1), np.concatenate(happened)


def _cells(outlooks: Floats, happened: Floats) -> list[str]:
    shares = [share_between(outlooks, happened, *band).mean() for band in _BANDS]
    zeros = [100 * np.mean(flows == 0) for flows in (outlooks, happened)]
    return [*figures(shares), joined(zeros, 0)]


EXPERIMENTS = (dry_season,)
