"""Lall and Sharma (1996): the nearest-neighbour bootstrap."""

import numpy as np

from benchmarks.validation.measures import (
    STATE_CORRELATIONS,
    Run,
    always,
    moments,
    monthly_run,
    state_correlations,
    whiskers,
)
from benchmarks.validation.modes import two_peaks
from benchmarks.validation.reference import water_years
from benchmarks.validation.report import Claim, Result, Table, figures, joined
from benchmarks.validation.synthetic import SETAR, ar1, traces_from
from streamsim_core.models.registry import MODELS

_TRACES = 100
# The sample, then the 5%, median and 95% points of the k-NN traces.
_TABLE_1 = {
    "Mean": (0.04, -0.14, 0.02, 0.24),
    "Standard deviation": (1.11, 1.02, 1.10, 1.18),
    "Skew": (-0.17, -0.32, -0.18, -0.03),
    "Lag-1 correlation": (0.63, 0.56, 0.62, 0.68),
}
_WEBER_MEAN = 223


def table_1() -> Result:
    sample = ar1(0.6).samples(1, 500)[0]
    box = Run(sample, traces_from(MODELS["knn"](), sample, _TRACES)).box(moments)
    rows = [
        [name, *figures(paper[:1]), joined(paper[1:]), *ours]
        for (name, paper), *ours in zip(
            _TABLE_1.items(), figures(box.recorded), whiskers(box), strict=True
        )
    ]
    header = ["", "Paper's sample", "Paper's k-NN", "Our sample", "Our k-NN"]
    kept = always("k-NN keeps the sample's statistics", box.in_whiskers, "{} inside the whiskers")
    return Result([Table(header, rows)], [kept])


def setar() -> Result:
    sample = SETAR.samples(1, 200)[0]
    knn, linear = (
        Run(sample, traces_from(model, sample, _TRACES)).box(state_correlations)
        for model in (MODELS["knn"](), MODELS["par"](marginal="normal"))
    )
    columns = (STATE_CORRELATIONS, figures(knn.recorded), whiskers(knn), whiskers(linear))
    table = Table(["Correlation", "Sample", "k-NN", "Linear AR1"], list(zip(*columns, strict=True)))
    kept = always("k-NN keeps the nonlinear dependence", knn.in_whiskers, "{} inside the whiskers")
    return Result([table], [kept])


def weber() -> Result:
    record = water_years("weber", 1905, 1988).select(unit="ft3/s")
    runs = {
        "k-NN": monthly_run(MODELS["knn"](), record, _TRACES),
        "Lognormal AR1": monthly_run(MODELS["par"](marginal="lognormal"), record, _TRACES),
    }
    peaks = two_peaks(runs, 6, "ft3/s", "700 / 1,300", {"k-NN": True, "Lognormal AR1": False})
    mean = float(np.mean(record.values))
    text = f"The mean flow is {_WEBER_MEAN} ft3/s, to 1%"
    same_river = Claim(text, f"{mean:.0f} ft3/s", abs(mean / _WEBER_MEAN - 1) <= 0.01)
    return Result(peaks.tables, [same_river, *peaks.claims])


EXPERIMENTS = (table_1, setar, weber)
