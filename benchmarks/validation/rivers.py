"""Every model in the registry, scored in-sample by the judge on every reference river."""

from statistics import fmean

from benchmarks.validation.reference import judge, shared
from benchmarks.validation.report import Result, Table, figures
from streamsim_core.data.record import Record
from streamsim_core.data.site_series import site_series
from streamsim_core.models.frame.model import Model
from streamsim_core.models.registry import MODELS
from streamsim_core.readers import read_record

_TRACES = 250
_SEEDS = (1, 2, 3)
_OVERALL = ("fidelity", "whiskers", "novelty", "records", "spread", "drier")
_SHORT = ("fidelity", "novelty", "state", "drought", "storage")
_GROUPS = (
    "moments", "extremes", "shape", "lag1", "state", "memory", "annual", "drought", "storage",
)  # fmt: skip


def scores() -> Result:
    found = {name: _judged(model(), _rivers(), _SEEDS) for name, model in MODELS.items()}

    def table(columns: tuple[str, ...]) -> Table:
        rows = [[f"`{name}`", *_means(runs, columns)] for name, runs in found.items()]
        return Table(["Model", *columns], rows)

    return Result([table(_OVERALL), table(_GROUPS)])


def short_records() -> Result:
    rows = []
    for years in (45, 70):
        cut = [
            record.select(first_year=site_series(record)[0].trimmed().years[-years:][0])
            for record in _rivers()
        ]
        for name in ("mknn", "multiscale"):
            runs = _judged(MODELS[name](), cut, _SEEDS[:1])
            rows.append([str(years), f"`{name}`", *_means(runs, _SHORT)])
    return Result([Table(["Last years", "Model", *_SHORT], rows)])


def basin() -> Result:
    record = read_record(shared("data", "basins", "colorado_total.csv")).select(first_year=1906)
    recorded, rows = record.values.reshape(-1, 12, len(record.sites)), []
    for name in ("multiscale", "kirsch", "par", "knn", "mrs"):
        model = MODELS[name](basin="total" if name == "mrs" else "auto")
        flows = model.fit(record).simulate(_TRACES).flows
        sites = [judge().score(flows[..., i], recorded[..., i]) for i in range(flows.shape[3])]
        errors = [f"{error:.3f}" for error in judge().cross_error(flows, recorded).values()]
        label = f"`{name}`" + ", by the total" * (name == "mrs")
        rows.append([label, *errors, *_means(sites, ("fidelity", "novelty"))])
    return Result([Table(["Model", "Monthly error", "Annual error", "fidelity", "novelty"], rows)])


def _rivers() -> list[Record]:
    return [read_record(path) for path in sorted(shared("data", "rivers").glob("*.csv"))]


def _judged(model: Model, records: list[Record], seeds: tuple[int, ...]) -> list[dict[str, float]]:
    runs = []
    for record in records:
        fit, recorded = model.fit(record), site_series(record)[0].trimmed().flows
        ensembles = (fit.simulate(_TRACES, len(recorded), seed) for seed in seeds)
        runs += [judge().score(ensemble.flows[..., 0], recorded) for ensemble in ensembles]
    return runs


def _means(runs: list[dict[str, float]], keys: tuple[str, ...]) -> list[str]:
    return list(figures(fmean(run[key] for run in runs) for key in keys))


EXPERIMENTS = (scores, short_records, basin)
