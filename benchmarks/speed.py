"""Each model's cost in F: `python -m benchmarks.speed [MODEL...]`."""

import sys

from benchmarks.measure import TRACES, YEARS, century, print_heading, print_row, seconds, unit
from streamsim_core.data.site_series import site_series
from streamsim_core.diagnostics.scoring.scorecard import scorecard
from streamsim_core.diagnostics.statistics.comparison import Comparison
from streamsim_core.models.registry import MODELS

_TARGETS = {
    "par": 6, "knn": 6, "kirsch": 6, "mknn": 10, "multiscale": 10, "kgka": 15,
    "np": 25, "npl": 25, "mrs": 25,
}  # fmt: skip


def measure(name: str) -> None:
    record, model = century(), MODELS[name]()
    fit = model.fit(record)
    flows, series = fit.simulate(TRACES, YEARS).flows[..., 0], site_series(record)[0]
    costs = [
        seconds(lambda: fit.simulate(TRACES, YEARS), repeats=5),
        seconds(lambda: model.fit(record)),
        seconds(lambda: scorecard(Comparison(series, {name: flows}))),
    ]
    f = unit()
    simulate, fitting, scoring = (f"{cost / f:.0f}" for cost in costs)
    print_row(f"`{name}`", simulate, _TARGETS.get(name, "none"), fitting, scoring)


def main() -> None:
    print(f"F = {1000 * unit():.1f} ms")
    print_heading("Model", "Simulate", "Target", "Fit", "Scorecard")
    for name in sys.argv[1:] or MODELS:
        measure(name)


if __name__ == "__main__":
    main()
