"""Li and Singh (2014): the multimodel regression-sampling algorithm and its rivals."""

from functools import partial

import numpy as np
from scipy.stats import gamma

from benchmarks.validation.measures import (
    MONTHLY,
    Box,
    Run,
    Statistic,
    always,
    annual_lag1,
    annual_runs,
    lagged,
    monthly_run,
    monthly_state_correlations,
    mostly,
    whiskers,
)
from benchmarks.validation.reference import judge, water_years
from benchmarks.validation.report import Claim, Result, Table, figures, joined
from benchmarks.validation.synthetic import SEED
from streamsim_core.arrays import Bools, Floats
from streamsim_core.data.record import Record
from streamsim_core.estimators.kernels.gamma_kernel import BANDWIDTH_RULES, gamma_density
from streamsim_core.estimators.regression.candidates import REGRESSIONS
from streamsim_core.models.registry import MODELS

_TRACES = 100
_RIVERS = {"Lees Ferry": ("lees_ferry", 1906, 2007), "Beaver": ("beaver", 1915, 2010)}
_MODELS = {
    "MRS": MODELS["mrs"](),
    "MKNN": MODELS["mknn"](allow_negative=True),
    "NPL": MODELS["npl"](),
    "KGKA": MODELS["kgka"](),
}
_DEMANDS = (0.7, 0.8, 0.9, 1.0)
_MOMENTS = ("Mean", "Standard deviation", "Skew")
_LAG1, _LATER_LAGS = "Kendall's tau, lag 1", "Kendall's tau, lags 2 to 4"
_PAST_YEAR, _STATE = "Correlation with the past year's total", "State correlations"
_ANNUAL_LAG1, _RUNS = "Annual lag-1 correlation", "Droughts and surpluses"
_SAMPLES = 100


def comparison() -> Result:
    runs = [
        {
            label: monthly_run(model, water_years(*period), _TRACES)
            for label, model in _MODELS.items()
        }
        for period in _RIVERS.values()
    ]
    boxes = {label: [_boxes(river[label]) for river in runs] for label in _MODELS}
    novelty = {
        label: [judge().novelty(river[label].traces, river[label].recorded) for river in runs]
        for label in _MODELS
    }
    rows = [
        [
            f"{name}, of {box.recorded.size}",
            *(joined((river[name].in_box.sum() for river in boxes[m]), 0) for m in _MODELS),
        ]
        for name, box in boxes["MRS"][0].items()
    ]
    negatives = {m: [int((river[m].traces < 0).sum()) for river in runs] for m in _MODELS}
    rows.append(["Negative flows", *(joined(counts, 0) for counts in negatives.values())])
    rows.append(["Novelty", *map(joined, novelty.values())])
    richest = np.argmax(list(novelty.values()), axis=0) == list(novelty).index("MRS")
    claims = [
        *_box_claims(boxes),
        Claim(
            "MKNN makes negative flows and MRS does not",
            f"{sum(negatives['MKNN']):,} and {sum(negatives['MRS']):,}",
            sum(negatives["MKNN"]) > 0 == sum(negatives["MRS"]),
        ),
        always("MRS makes the richest traces", richest, "highest novelty on {} rivers"),
    ]
    return Result([Table([f"Inside the box: {' / '.join(_RIVERS)}", *_MODELS], rows)], claims)


def _boxes(run: Run) -> dict[str, Box]:
    statistics: dict[str, Statistic] = {
        **{name: MONTHLY[name] for name in (*_MOMENTS, "Minimum", "Maximum")},
        _LAG1: partial(kendall, lags=(1,)),
        _LATER_LAGS: partial(kendall, lags=(2, 3, 4)),
        _STATE: monthly_state_correlations,
        _PAST_YEAR: _past_year_correlation,
        _ANNUAL_LAG1: annual_lag1,
        _RUNS: lambda flows: np.hstack([annual_runs(flows, d * run.mean_year) for d in _DEMANDS]),
    }
    return {name: run.box(statistic) for name, statistic in statistics.items()}


def kendall(flows: Floats, lags: tuple[int, ...]) -> Floats:
    """Tau-b, which is the correlation of the signs of all differences between two years."""

    def signs(lag: int) -> Floats:
        values = lagged(flows, lag)
        first, second = np.triu_indices(values.shape[2], 1)
        found = np.sign(values[..., first] - values[..., second])
        unit_vectors: Floats = found / np.linalg.norm(found, axis=2, keepdims=True)
        return unit_vectors

    now = signs(0)
    return np.hstack([np.sum(now * signs(lag), axis=2) for lag in lags])


def _past_year_correlation(flows: Floats) -> Floats:
    by_month: Floats = judge().correlation(
        lagged(flows, 0), sum(lagged(flows, lag) for lag in range(1, 13))
    )
    return by_month


def _box_claims(boxes: dict[str, list[dict[str, Box]]]) -> list[Claim]:
    def inside(label: str, *names: str) -> Bools:
        return np.concatenate([river[name].in_box for river in boxes[label] for name in names])

    def keeps(label: str, what: str, *names: str) -> Claim:
        return mostly(f"{label} keeps {what}", inside(label, *names), "{} inside the box")

    def underestimates(label: str, what: str, name: str) -> Claim:
        too_low = np.concatenate([river[name].too_low for river in boxes[label]])
        return mostly(f"{label} underestimates {what}", too_low, "{} medians below the record")

    extremes = inside("MRS", "Minimum", "Maximum")
    runs = [int(inside(label, _RUNS).sum()) for label in ("MRS", "NPL", "KGKA")]
    return [
        *(keeps(label, "the monthly moments", *_MOMENTS) for label in boxes),
        always("MRS has every minimum and maximum inside its box", extremes, "{}"),
        keeps("MRS", "lag-1 correlation", _LAG1),
        keeps("NPL", "lag-1 correlation", _LAG1),
        keeps("MRS", "the state correlations", _STATE),
        keeps("MRS", "the correlation with the past year", _PAST_YEAR),
        underestimates("MKNN", "the correlation with the past year", _PAST_YEAR),
        underestimates("MKNN", "annual lag-1 correlation", _ANNUAL_LAG1),
        underestimates("KGKA", "lag-1 correlation", _LAG1),
        underestimates("KGKA", "the correlation with the past year", _PAST_YEAR),
        Claim(
            "MRS keeps droughts and surpluses better than NPL and KGKA",
            f"{runs[0]} inside the box, against {runs[1]} and {runs[2]}",
            runs[0] > max(runs[1:]),
        ),
    ]


def figure_3() -> Result:
    small, large = (10, 15), (500, 1000)
    found = {n: np.array([_smoothing(n, rule) for rule in ("h1", "h2")]).T for n in small + large}
    rows = [
        [f"{n:,}", joined(widths), joined(errors, 4), joined(peaks, 1)]
        for n, (widths, errors, peaks) in found.items()
    ]
    alike = np.array([max(found[n][1]) <= 1.25 * min(found[n][1]) for n in small])
    rougher = np.array([(found[n][1:, 0] > found[n][1:, 1]).all() for n in large])
    claims = [
        always("In small samples the two rules are alike", alike, "errors within 25% at {} sizes"),
        always("In large ones h1 undersmooths", rougher, "more error and peaks at {} sizes"),
    ]
    header = ["Sample size", "Bandwidth, h1 / h2", "Squared error, h1 / h2", "Peaks, h1 / h2"]
    return Result([Table(header, rows)], claims)


def _smoothing(size: int, rule: str) -> Floats:
    """Mean bandwidth, integrated squared error and number of peaks, over gamma(5, 1) samples."""
    grid = np.linspace(0.05, 15, 300)
    truth = gamma(5).pdf(grid)
    found = []
    for sample in np.random.default_rng(SEED).gamma(5, size=(_SAMPLES, size)):
        width = BANDWIDTH_RULES[rule](sample.std(ddof=1), size)
        density = gamma_density(sample, grid, width)
        peaks = np.sum(np.diff(np.sign(np.diff(density))) < 0)
        found.append((width, np.sum((density - truth) ** 2) * (grid[1] - grid[0]), peaks))
    means: Floats = np.mean(found, axis=0)
    return means


def appendix_a() -> Result:
    generator = np.random.default_rng(SEED)
    before = generator.normal(0, 1.3, 200)
    scatter = np.sqrt(1.69 - np.where(before <= 0, 1.01, -0.85) ** 2 / 1.69)
    after = _true_curve(before) + scatter * generator.normal(size=len(before))
    curves, bends = _regression_curves(before, after)
    box = _pair_correlations(before, after)
    rows = list(zip(("Below 0", "Above 0"), figures(box.recorded), whiskers(box), strict=True))
    kept = always("MRS keeps both correlations", box.in_whiskers, "{} inside the whiskers")
    return Result([curves, Table(["Correlation", "Sample", "MRS"], rows)], [bends, kept])


def _true_curve(before: Floats) -> Floats:
    return np.where(before <= 0, 6.5 + 1.01 / 1.69 * before, 5.5 - 0.85 / 1.69 * before)


def _regression_curves(before: Floats, after: Floats) -> tuple[Table, Claim]:
    points = ((before - before.mean()) / before.std(ddof=1))[:, None]
    fitted = {name: fit(points, after)(points) for name, fit in REGRESSIONS.items()}
    fitted["Their average"] = average = np.mean(list(fitted.values()), axis=0)
    low = before <= 0

    def slopes(curve: Floats) -> list[float]:
        return [np.polyfit(before[side], curve[side], 1)[0] for side in (low, ~low)]

    truth = _true_curve(before)
    rows = [
        [name, *figures([*slopes(curve), np.sqrt(np.mean((curve - truth) ** 2))])]
        for name, curve in {"True curve": truth, **fitted}.items()
    ]
    rising, falling = slopes(average)
    evidence = f"slopes {rising:.2f} and {falling:.2f}"
    bends = Claim("The average curve rises, then falls", evidence, bool(rising > 0 > falling))
    return Table(["", "Slope below 0", "Slope above 0", "RMS error"], rows), bends


def _pair_correlations(before: Floats, after: Floats) -> Box:
    """Models take records, so the pairs become the first two months of otherwise even years."""
    offset = 10  # MRS needs positive flows
    years = np.full((len(before), 12), 1.0)
    years[:, 0], years[:, 1] = before + offset, after
    record = Record(years.reshape(-1, 1), np.datetime64("1001-01"), "monthly", ("y",))

    def correlations(flows: Floats) -> Floats:
        first, second = flows[:, :, 0], flows[:, :, 1]
        sides = (first <= offset, first > offset)
        return np.column_stack([judge().correlation(first, second, side) for side in sides])

    return monthly_run(MODELS["mrs"](past_year=False), record, _TRACES).box(correlations)


EXPERIMENTS = (comparison, figure_3, appendix_a)
