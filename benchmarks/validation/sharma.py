"""Sharma, Tarboton and Lall (1997): the kernel model NP1."""

from collections.abc import Iterator
from functools import cache
from statistics import fmean

import numpy as np
from scipy.stats import multivariate_normal

from benchmarks.validation.measures import (
    MONTHLY,
    STATE_CORRELATIONS,
    Run,
    always,
    annual_lag1,
    moments,
    monthly_run,
    monthly_state_correlations,
    mostly,
    state_correlations,
)
from benchmarks.validation.modes import two_peaks
from benchmarks.validation.reference import judge, water_years
from benchmarks.validation.report import Claim, Result, Table, figures, joined
from benchmarks.validation.synthetic import SEED, SETAR, Process, ar1, traces_from
from streamsim_core.arrays import Floats
from streamsim_core.estimators.kernels.gaussian import GaussianKernel, best_bandwidth
from streamsim_core.models.registry import MODELS

_RECORDS, _TRACES, _LENGTH = 100, 100, 80

_PAPER_RECORDS = (0.074, -0.555, 0.494, 0.165, -0.020)
_PAPER_WHISKERS = np.array([
    (-0.105, -0.557, 0.187, 0.000, -0.219),
    (0.041, -0.396, 0.377, 0.131, -0.039),
    (0.226, -0.164, 0.558, 0.305, 0.169),
])  # fmt: skip
_TABLE_1_TOLERANCE = 0.06

# Errors of the kernel estimate, of a fitted AR1, and of the kernel estimate from NP1's traces.
_PAPER_ERRORS = {"AR1": (0.0093, 0.0046, 0.0161), "SETAR": (0.0082, 0.0131, 0.010)}
_TRACES_FOR_ERROR = 2
_SPACING = 0.2
_GRID = np.arange(-8 + _SPACING / 2, 6, _SPACING)  # SETAR's jump at 0 falls between two cells
_PLANE = np.stack(np.meshgrid(_GRID, _GRID, indexing="ij"), axis=-1).reshape(-1, 2)

_YIELDS = (0.5, 0.6, 0.7, 0.8, 0.9)
# Bias, then RMSE.
_TABLE_2 = {
    "AR1": ((0.275, 0.170, 0.111, 0.200, 0.373), (0.312, 0.260, 0.250, 0.310, 0.435)),
    "NP1": ((0.095, -0.010, -0.029, 0.137, 0.373), (0.229, 0.262, 0.287, 0.281, 0.426)),
}


def _two_levels(process: Process, traces: int) -> Iterator[Run]:
    """Records from the true process, each with NP1's traces from it."""
    for index, sample in enumerate(process.samples(_RECORDS, _LENGTH)):
        yield Run(sample, traces_from(MODELS["np"](), sample, traces, SEED + index))


def setar_correlations() -> tuple[Floats, Floats]:
    """Averages over the records: their own correlations, and their traces' 5, 50 and 95% points."""
    boxes = [run.box(state_correlations) for run in _two_levels(SETAR, _TRACES)]
    points = [np.quantile(box.simulated, [0.05, 0.5, 0.95], axis=0) for box in boxes]
    return np.mean([box.recorded for box in boxes], axis=0), np.mean(points, axis=0)


def table_1() -> Result:
    recorded, points = setar_correlations()
    columns = (
        STATE_CORRELATIONS,
        figures(_PAPER_RECORDS, 3),
        figures(recorded, 3),
        [joined(column, 3) for column in _PAPER_WHISKERS.T],
        [joined(column, 3) for column in points.T],
    )
    header = ["Correlation", "Paper's records", "Our records", "Paper's NP1", "Our NP1"]
    gap = float(np.abs(points[1] - _PAPER_WHISKERS[1]).max())
    text = f"Every median is within {_TABLE_1_TOLERANCE} of the paper's"
    close = Claim(text, f"largest difference {gap:.3f}", gap <= _TABLE_1_TOLERANCE)
    return Result([Table(header, list(zip(*columns, strict=True)))], [close])


def density_errors() -> Result:
    errors = {"AR1": _mean_errors(ar1(0.5)), "SETAR": _mean_errors(SETAR)}
    rows = [
        [f"{process}, {source}", *figures(values, 4)]
        for process in errors
        for source, values in (("paper", _PAPER_ERRORS[process]), ("ours", errors[process]))
    ]

    def smaller(text: str, first: float, second: float) -> Claim:
        return Claim(text, f"{first:.4f} against {second:.4f}", bool(first < second))

    claims = [
        smaller("On AR1 data, a fitted AR1 beats NP1", errors["AR1"][1], errors["AR1"][0]),
        smaller("On SETAR data, NP1 beats a fitted AR1", errors["SETAR"][0], errors["SETAR"][1]),
    ]
    return Result([Table(["True process", "NP1", "Fitted AR1", "NP1's traces"], rows)], claims)


def _mean_errors(process: Process) -> Floats:
    truth = process.joint_density(_GRID).ravel()

    def error(density: Floats) -> float:
        return float(np.sum((density - truth) ** 2) * _SPACING**2)

    errors = [
        (
            error(_kernel_density(run.recorded)),
            error(_ar1_density(run.recorded)),
            fmean(error(_kernel_density(trace)) for trace in run.traces),
        )
        for run in _two_levels(process, _TRACES_FOR_ERROR)
    ]
    means: Floats = np.mean(errors, axis=0)
    return means


def _kernel_density(sample: Floats) -> Floats:
    pairs = np.column_stack([sample[:-1], sample[1:]])
    return GaussianKernel(pairs, best_bandwidth(pairs)).density(_PLANE)


def _ar1_density(sample: Floats) -> Floats:
    mean, sd, _, lag1 = moments(sample[None])[0]
    density: Floats = multivariate_normal(
        [mean, mean], sd**2 * np.array([[1, lag1], [lag1, 1]])
    ).pdf(_PLANE)
    return density


def appendix_b() -> Result:
    # Centred, so that nothing is cut off at zero: the appendix ignores the boundary.
    skewed = np.exp(0.5 * ar1(0.5).samples(1, 500)[0])
    sample = (skewed - skewed.mean()) / skewed.std(ddof=1)
    recorded = moments(sample[None])[0]
    rows, gaps = [["Sample", *figures(recorded, 3)]], []
    for bandwidth in (0.3, 0.6):
        inflation = 1 + bandwidth**2
        expected = recorded * [1, inflation**0.5, inflation**-1.5, 1]
        traces = traces_from(MODELS["np"](bandwidth=bandwidth), sample, 400)
        found = moments(traces.reshape(1, -1))[0]
        rows.append([f"λ = {bandwidth}, appendix B", *figures(expected, 3)])
        rows.append([f"λ = {bandwidth}, simulated", *figures(found, 3)])
        gaps.append(np.abs(found - expected).max())
    text = "The traces have appendix B's moments, to 0.05"
    claim = Claim(text, f"largest difference {max(gaps):.3f}", bool(max(gaps) <= 0.05))
    header = ["", "Mean", "Standard deviation", "Skew", "Lag-1 correlation"]
    return Result([Table(header, rows)], [claim])


@cache
def _beaver(unit: str) -> dict[str, Run]:
    record = water_years("beaver", 1915, 1992).select(unit=unit)
    models = {"AR1": MODELS["par"](), "NP1": MODELS["np"]()}
    return {label: monthly_run(model, record, _TRACES) for label, model in models.items()}


def beaver_statistics() -> Result:
    runs = _beaver("ft3/s")
    boxes = {name: runs["NP1"].box(statistic) for name, statistic in MONTHLY.items()}
    states = runs["NP1"].box(monthly_state_correlations)
    annual = np.concatenate([run.box(annual_lag1).in_box for run in runs.values()])
    claims = [
        mostly("NP1 keeps the monthly means", boxes["Mean"].in_box, "{} inside the box"),
        mostly(
            "It keeps lag-1 correlation", boxes["Lag-1 correlation"].in_box, "{} inside the box"
        ),
        mostly("It keeps the forward state correlations", states.in_box, "{} inside the box"),
        mostly(
            "It inflates the standard deviation",
            boxes["Standard deviation"].too_high,
            "{} medians above the record",
        ),
        mostly("It lowers the skew", boxes["Skew"].too_low, "{} medians below the record"),
        always("Both models lose annual lag-1 correlation", ~annual, "{} outside the box"),
    ]
    return Result([], claims)


def july() -> Result:
    keeps = {"AR1": False, "NP1": True}
    return two_peaks(_beaver("ft3/s"), 7, "ft3/s", "two, drawn in figure 11", keeps)


def table_2() -> Result:
    ours = {label: _storage_errors(run) for label, run in _beaver("acre-ft").items()}
    rows = [
        [f"{label} {measure}, {source}", *figures(errors[label][index], 3)]
        for index, measure in enumerate(("bias", "RMSE"))
        for label in ours
        for source, errors in (("paper", _TABLE_2), ("ours", ours))
    ]
    sizes = {label: np.abs(errors).mean(axis=1) for label, errors in ours.items()}
    claims = [
        Claim(
            f"NP1 has the smaller {measure}, averaged over the yields",
            f"{kernel:.3f} against {linear:.3f}",
            bool(kernel < linear),
        )
        for measure, kernel, linear in zip(
            ("absolute bias", "RMSE"), sizes["NP1"], sizes["AR1"], strict=True
        )
    ]
    return Result([Table(["Yield / mean flow", *figures(_YIELDS, 1)], rows)], claims)


def _storage_errors(run: Run) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Equations 26 and 27 at each yield."""

    def storages(flows: Floats) -> Floats:
        series = flows.reshape(len(flows), -1)
        return np.column_stack([judge().storage(series, y * run.mean_year / 12) for y in _YIELDS])

    box = run.box(storages)
    shortfall = 1 - box.simulated / box.recorded
    return tuple(shortfall.mean(axis=0)), tuple(np.sqrt(np.mean(shortfall**2, axis=0)))


EXPERIMENTS = (table_1, density_errors, appendix_b, beaver_statistics, july, table_2)
