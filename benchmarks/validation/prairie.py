"""Prairie et al. (2006): ISM, PAR(1) and the modified k-NN at Lees Ferry."""

from functools import cache, partial

import numpy as np

from benchmarks.validation.measures import (
    MONTHLY,
    RUNS,
    Box,
    Run,
    always,
    annual_runs,
    monthly_run,
    mostly,
    whiskers,
)
from benchmarks.validation.modes import two_peaks
from benchmarks.validation.reference import water_years
from benchmarks.validation.report import Claim, Result, Table
from streamsim_core.data.seasons import Seasons
from streamsim_core.models.registry import MODELS

_TRACES = 250
_ISM_YEARS = 25
_MONTHS = np.array(Seasons(12, year_start=10).short_names)
_PAR_MISSES_SKEW = {"Feb", "Aug", "Nov"}


@cache
def _runs(unit: str) -> dict[str, Run]:
    record = water_years("lees_ferry", 1906, 1995).select(unit=unit)
    return {
        "ISM": monthly_run(MODELS["ism"](), record, _TRACES, _ISM_YEARS),
        "PAR(1)": monthly_run(MODELS["par"](), record, _TRACES),
        "MKNN": monthly_run(MODELS["mknn"](allow_negative=True), record, _TRACES),
    }


def statistics() -> Result:
    runs = _runs("m3/s")
    kept = {
        label: {name: run.box(statistic).in_box for name, statistic in MONTHLY.items()}
        for label, run in runs.items()
    }
    rows = [[name, *(str(kept[label][name].sum()) for label in runs)] for name in MONTHLY]
    beyond = {label: np.mean(run.traces > run.recorded.max(axis=0)) for label, run in runs.items()}
    rows.append(["Flows above the month's record", *(f"{part:.2%}" for part in beyond.values())])

    def keeps(label: str, *names: str) -> Claim:
        text = f"{label} keeps the {' and '.join(names).lower()}"
        return mostly(text, np.array([kept[label][name] for name in names]), "{} inside the box")

    missed = list(_MONTHS[~kept["PAR(1)"]["Skew"]])
    claims = [
        *(keeps(label, "Mean", "Standard deviation") for label in runs),
        keeps("MKNN", "Skew", "Lag-1 correlation"),
        keeps("MKNN", "Minimum", "Maximum"),
        keeps("PAR(1)", "Lag-1 correlation"),
        keeps("PAR(1)", "Minimum", "Maximum"),
        Claim(
            "PAR(1) misses the skew in Nov, Feb and Aug only",
            f"misses it in {', '.join(missed) or 'no month'}",
            set(missed) == _PAR_MISSES_SKEW,
        ),
        Claim(
            "MKNN goes beyond the record and ISM cannot",
            "last row above",
            bool(beyond["MKNN"] > 0 and beyond["ISM"] == 0),
        ),
    ]
    return Result([Table(["Months inside the box, of 12", *runs], rows)], claims)


def may() -> Result:
    keeps = {"ISM": True, "PAR(1)": False, "MKNN": True}
    return two_peaks(_runs("m3/s"), 5, "m3/s", "two, drawn in figure 6", keeps)


def droughts() -> Result:
    ratios = {label: _run_ratios(run) for label, run in _runs("acre-ft").items()}
    rows = [[label, *whiskers(box)] for label, box in ratios.items()]
    par, mknn = ratios["PAR(1)"], ratios["MKNN"]
    # As in the paper, a model misses a statistic only if the record is outside its box.
    claims = [
        *(
            always(
                f"{label} underestimates both drought statistics",
                (box.too_low & ~box.in_box)[:2],
                "{} boxes below 1",
            )
            for label, box in (("PAR(1)", par), ("MKNN", mknn))
        ),
        always("MKNN keeps both surplus statistics", mknn.in_box[2:], "{} inside the box"),
        Claim(
            "PAR(1) overestimates the largest surplus",
            f"median {par.median[3]:.2f}",
            bool(par.too_high[3] and not par.in_box[3]),
        ),
    ]
    return Result([Table(["Simulated / recorded", *RUNS], rows)], claims)


def _run_ratios(run: Run) -> Box:
    box = run.box(partial(annual_runs, demand=run.mean_year))
    return Box(np.ones(len(RUNS)), box.simulated / box.recorded)


EXPERIMENTS = (statistics, may, droughts)
