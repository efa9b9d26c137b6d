"""Every model in the registry, scored by the judge on every reference river."""

from statistics import fmean

from benchmarks.validation.reference import judge, shared
from benchmarks.validation.report import Result, Table, figures
from streamsim_core.models.base import Model
from streamsim_core.models.registry import MODELS
from streamsim_core.readers import read_record
from streamsim_core.record import Record
from streamsim_core.series import site_series

_TRACES = 250
_SEEDS = (1, 2)
_OVERALL = ("fidelity", "whiskers", "novelty", "records", "spread", "drier")
_GROUPS = (
    "moments", "extremes", "shape", "lag1", "state", "memory", "annual", "drought", "storage",
)  # fmt: skip


def scores() -> Result:
    records = [read_record(path) for path in sorted(shared("data", "rivers").glob("*.csv"))]
    found = {
        name: [score for record in records for score in _judged(model(), record)]
        for name, model in MODELS.items()
    }

    def table(columns: tuple[str, ...]) -> Table:
        rows = [
            [f"`{name}`", *figures(fmean(run[key] for run in runs) for key in columns)]
            for name, runs in found.items()
        ]
        return Table(["Model", *columns], rows)

    return Result([table(_OVERALL), table(_GROUPS)])


def _judged(model: Model, record: Record) -> list[dict[str, float]]:
    recorded = site_series(record)[0].trimmed().flows
    fit = model.fit(record)
    ensembles = (fit.simulate(_TRACES, len(recorded), seed) for seed in _SEEDS)
    return [judge().score(ensemble.flows[..., 0], recorded) for ensemble in ensembles]


EXPERIMENTS = (scores,)
