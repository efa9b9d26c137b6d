"""Whether a model keeps the two peaks of a month's flows."""

from collections.abc import Mapping

import numpy as np
from scipy.signal import find_peaks

from benchmarks.validation.measures import Run
from benchmarks.validation.report import Claim, Result, Table, joined
from streamsim_core.arrays import Floats, Ints
from streamsim_core.estimators.kernels.density import gaussian_density

_BANDWIDTH = 0.3  # in standard deviations of the recorded month
_LOWEST_PEAK = 0.25  # of the highest; lower ones are single floods in the tail


def two_peaks(
    runs: Mapping[str, Run], month: int, unit: str, paper: str, keeps: Mapping[str, bool]
) -> Result:
    """`month` is a calendar month of water years; `keeps` is what the paper says of each model."""
    column = (month - 10) % 12
    recorded = next(iter(runs.values())).recorded[:, column]
    grid = np.linspace(recorded.min(), recorded.max(), 200)
    bandwidth = _BANDWIDTH * recorded.std(ddof=1)
    density = gaussian_density(recorded[None], grid, bandwidth)[0]
    modes = _modes(density)
    rows = [["Record, in the paper", paper, ""], ["Record", joined(grid[modes], 0), ""]]
    claims = [Claim("The record has two peaks", _counted(modes), len(modes) == 2)]
    for label, run in runs.items():
        densities = gaussian_density(run.traces[:, :, column], grid, bandwidth)
        found = _modes(densities.mean(axis=0))
        dips = f"{_share_with_dip(densities, density, modes):.0%}" if len(modes) > 1 else ""
        rows.append([label, joined(grid[found], 0), dips])
        text = f"{label} {'keeps' if keeps[label] else 'loses'} the two peaks"
        claims.append(Claim(text, _counted(found), (len(found) > 1) == keeps[label]))
    return Result([Table(["", f"Peaks ({unit})", "Traces with the record's dip"], rows)], claims)


def _modes(density: Floats) -> Ints:
    peaks: Ints = find_peaks(density, height=_LOWEST_PEAK * density.max())[0]
    return peaks


def _counted(modes: Ints) -> str:
    return "1 peak" if len(modes) == 1 else f"{len(modes)} peaks"


def _share_with_dip(densities: Floats, recorded: Floats, modes: Ints) -> float:
    """How many traces are lower at the record's trough than at the peaks on both sides of it."""
    left, right = modes[:2]
    trough = left + np.argmin(recorded[left:right])
    return float(np.mean(densities[:, trough] < densities[:, [left, right]].min(axis=1)))
