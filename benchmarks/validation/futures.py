"""Each kind of future, held against what it is meant to be like."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.validation.reference import shared
from benchmarks.validation.report import Claim, Result, Table, figures, joined
from streamsim_core import MODELS, futures, read_record
from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries, site_series
from streamsim_core.futures.period import offered_periods
from streamsim_core.models.frame.fit import Fit

_RIVERS = ("lees_ferry", "nile", "french_broad", "cotter", "sycamore")
_OCTOBER = 10


def periods() -> Result:
    rows = []
    for river in _RIVERS:
        record = read_record(shared("data", "rivers", f"{river}.csv"))
        [series] = site_series(record)
        first, last = next(iter(offered_periods([series]).values()))
        own = series.annual[series.whole & (series.years >= first) & (series.years <= last)]
        fits = (MODELS["multiscale"](record_uncertainty=on).fit(record) for on in (False, True))
        runs = [_totals(futures.like_period(fit, first, last), series, 2000, 50) for fit in fits]
        means, spreads = ([t.mean() / own.mean() for t in runs], [t.std() for t in runs])
        rows.append(
            [river, f"{first} to {last}", joined(means, 3), joined(spreads / own.std(ddof=1))]
        )
    return Result([Table(["River", "Years", "Annual mean", "Standard deviation"], rows)])


def rings() -> Result:
    record = read_record(shared("data", "rivers", "lees_ferry.csv")).select(year_start=_OCTOBER)
    reconstruction = read_record(shared("data", "climate", "lees_ferry_tree_rings.csv"))
    [series] = site_series(record)
    plain, uncertain = (
        MODELS["multiscale"](record_uncertainty=on).fit(record) for on in (False, True)
    )
    totals = {
        "Reconstruction": reconstruction.values.T,
        "Gauge": series.annual[None, series.whole],
        "The fit's own traces": _totals(plain, series, 400, 400),
        "Tree rings": _totals(futures.tree_rings(plain, reconstruction), series, 400, 400),
        "Tree rings, record uncertainty": _totals(
            futures.tree_rings(uncertain, reconstruction), series, 400, 400
        ),
    }
    spells = ["Mean dry spell", "Mean wet spell", "Dry spells of 5 years or more (%)"]
    order = [[name, *figures(_order(each))] for name, each in totals.items()]
    sizes = [
        [name, *figures(np.r_[each.mean(), each.std(), np.quantile(each, [0.05, 0.5, 0.95])] / 1e6)]
        for name, each in totals.items()
    ]
    return Result(
        [
            Table(["Series", *spells, "Lag-1 correlation", "Driest decade"], order),
            Table(
                ["Million acre-ft", "Mean", "Standard deviation", "5 %", "Median", "95 %"], sizes
            ),
        ]
    )


def climates() -> Result:
    rows, misses, warmed = [], [], []
    for path in sorted(shared("data", "catchments").glob("*.csv")):
        table = pd.read_csv(path, index_col="date", parse_dates=True)
        fit, own = MODELS["par"]().fit(read_record(path, columns=["flow_mm"])), _own_loss(table)
        before = fit.simulate(200, 50).flows.mean(axis=(0, 1, 3))
        for pet, weather in (("given", table), ("estimated", table.drop(columns="pet_mm"))):
            changed = [futures.climate(fit, weather, *change) for change in ((-10, 0), (0, 2))]
            drier, warmer = (f.simulate(200, 50).flows.mean(axis=(0, 1, 3)) for f in changed)
            losses = [100 * (1 - each.sum() / before.sum()) for each in (drier, warmer)]
            skill = [changed[0].measures[name] for name in ("skill", "efficiency")]
            earlier = _centre(before) - _centre(warmer)
            rows.append([path.stem, pet, *figures(skill), *figures([own, *losses, earlier], 1)])
            misses.append(abs(losses[0] - own))
            warmed.append(losses[1])
    header = ["Catchment", "Evaporation", "Skill", "Monthly efficiency", "Record's own loss (%)"]
    header += ["Lost to 10 % less rain (%)", "Lost to 2 °C (%)", "Runoff earlier at 2 °C (days)"]
    miss = float(np.mean(misses))
    claims = [
        Claim(
            "The loss is within 7 points of the record's own", f"{miss:.1f} on average", miss < 7
        ),
        Claim("Warming lowers the flow", f"by {min(warmed):.1f} % or more", min(warmed) > 0),
    ]
    return Result([Table(header, rows)], claims)


def _totals(fit: Fit, series: SiteSeries, traces: int, years: int) -> Floats:
    return fit.simulate(traces, years).flows[..., 0] @ series.weights


def _order(totals: Floats) -> list[float]:
    """Of annual totals (trace, year)."""
    dry = totals < np.median(totals, axis=1, keepdims=True)
    dry_spells, wet_spells = _run_lengths(dry), _run_lengths(~dry)
    scores = (totals - totals.mean(axis=1, keepdims=True)) / totals.std(axis=1, keepdims=True)
    decades = sliding_window_view(scores, 10, axis=1).mean(axis=2)
    driest = np.median(sliding_window_view(decades, 91, axis=1).min(axis=2))
    lag_1 = np.mean(scores[:, 1:] * scores[:, :-1])
    return [dry_spells.mean(), wet_spells.mean(), 100 * np.mean(dry_spells >= 5), lag_1, driest]


def _run_lengths(inside: np.ndarray) -> Floats:
    edges = np.diff(np.pad(inside, ((0, 0), (1, 1))).astype(int).ravel())
    return 1.0 * (np.flatnonzero(edges < 0) - np.flatnonzero(edges > 0))


def _own_loss(table: pd.DataFrame) -> float:
    years = table[["rain_mm", "flow_mm"]].resample("YS-OCT").sum(min_count=12).dropna()
    rain, flow = np.log(years.to_numpy().T)
    return float(100 * (1 - 0.9 ** np.polyfit(rain, flow, 1)[0]))


def _centre(months: Floats) -> float:
    """The day around which the year's flow is centred."""
    return float(np.angle(months @ np.exp(2j * np.pi * np.arange(12) / 12)) * 365.25 / (2 * np.pi))


EXPERIMENTS = (periods, rings, climates)
