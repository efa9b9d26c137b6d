"""What a study holds. docs/studies.md describes each field; all of them are promised."""

from typing import Annotated, Any, Literal

from pydantic import Field

from streamsim_core.data.record import MAX_LAG, Predictor
from streamsim_core.data.selection import Selection, Source
from streamsim_core.data.stored import Month, Stored, StoredEnsemble, StoredRecord, UnitName
from streamsim_core.downscaling.example import example_tables
from streamsim_core.downscaling.settings import MatchingOptions, SamplingOptions
from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.estimators.neighbours.distances import DISTANCES
from streamsim_core.futures.specs import Future, ImportedFuture
from streamsim_core.models.frame.checks.size import MAX_SEED, MAX_YEARS
from streamsim_core.models.frame.model import Model
from streamsim_core.models.registry import model_named
from streamsim_core.planning.workshop import Workshop
from streamsim_core.study.future_list import MAX_FUTURES, FutureList

MAX_MODELS = 8
DATA_FIELDS = {"record", "predictors", "downscale_tables", "ensemble", "imported_futures"}
"""The bulky fields of a study. The others take a few kilobytes."""
_Year = Annotated[int, Field(ge=-9999, le=99_999)]


class StoredPredictor(Stored):
    record: StoredRecord
    lag: int = Field(ge=0, le=MAX_LAG)


class StoredSelection(Stored):
    sites: tuple[str, ...] = Field(min_length=1)
    file_unit: UnitName | None = None
    unit: UnitName | None = None
    year_start: Month | None = None
    first_year: _Year | None = None
    last_year: _Year | None = None


class StoredModel(Stored):
    name: str
    label: str = Field(min_length=1, max_length=60)
    settings: dict[str, Any]
    """All of them, so that a later change of a default cannot change the study."""

    @classmethod
    def of(cls, model: Model, label: str) -> "StoredModel":
        return cls(name=model.name, label=label, settings=model.model_dump(mode="json"))

    def build(self) -> Model:
        return model_named(self.name)(**self.settings)


class StoredRun(Stored):
    model: str
    """The label of the model that `streamsim run` simulates."""
    traces: int = Field(ge=1, le=10**12)
    years: int | None = Field(ge=1, le=MAX_YEARS)
    seed: int = Field(ge=0, le=MAX_SEED)
    step: Literal["as fitted", "daily"] = "as fitted"
    out_unit: str | None = None
    out_first_year: _Year | None = None


class StoredTable(Stored):
    name: str
    record: StoredRecord


class StoredDownscaling(Stored):
    matching: MatchingOptions
    sampling: SamplingOptions
    distance: str = Field(pattern=f"^({'|'.join(DISTANCES)})$")
    compare: bool


def described(chosen: Selection) -> dict[str, Any]:
    """The fields of a study that say where its record came from, and what is used of it."""
    choices = {name: getattr(chosen, name) for name in StoredSelection.model_fields}
    source = {name: getattr(chosen.source, name) for name in ("name", "credit", "is_example")}
    return {**source, "selection": StoredSelection(**choices)}


def stored_futures(futures: FutureList) -> dict[str, Any]:
    """The fields of a study that hold its futures. Imported ones stand apart, being bulky."""
    others = futures.added[: len(futures.added) - len(futures.imported)]
    return {"futures": others, "imported_futures": futures.imported, "future": futures.number}


class Study(Stored):
    """The whole of a .streamsim file, as docs/studies.md describes it."""

    name: str
    credit: str = ""
    is_example: bool = False
    record: StoredRecord
    selection: StoredSelection
    predictors: list[StoredPredictor] = Field(default=[])
    models: list[StoredModel] = Field(min_length=1, max_length=MAX_MODELS)
    run: StoredRun
    what_if: Workshop | None = None
    downscale: StoredDownscaling | None = None
    downscale_tables: dict[Literal["rain", "predictors", "other-period"], StoredTable] = Field(
        default={}
    )
    ensemble: StoredEnsemble | None = None
    futures: tuple[Future, ...] = Field(default=(), max_length=MAX_FUTURES)
    imported_futures: tuple[ImportedFuture, ...] = Field(default=(), max_length=MAX_FUTURES)
    future: int = Field(default=0, ge=0)
    """The one that answers, counted from 1 through both lists; 0 is the whole record."""

    @classmethod
    def of(
        cls,
        chosen: Selection,
        models: list[StoredModel],
        run: StoredRun,
        what_if: Workshop | None = None,
        futures: FutureList | None = None,
    ) -> "Study":
        return cls(
            **described(chosen),
            record=StoredRecord.of(chosen.source.record),
            predictors=[
                StoredPredictor(record=StoredRecord.of(predictor.record), lag=predictor.lag)
                for predictor in chosen.predictors
            ],
            models=models,
            run=run,
            what_if=what_if,
            **stored_futures(futures or FutureList()),
        )

    def future_list(self) -> FutureList:
        return FutureList((*self.futures, *self.imported_futures), self.future)

    def chosen(self) -> Selection:
        source = Source(self.name, self.record.record(), self.credit, self.is_example)
        predictors = tuple(Predictor(each.record.record(), each.lag) for each in self.predictors)
        return Selection(source, predictors=predictors, **dict(self.selection))

    def model(self, label: str) -> Model:
        """By its label or, failing that, its name."""
        by_label = [model for model in self.models if model.label == label]
        for stored in by_label or [model for model in self.models if model.name == label.lower()]:
            return stored.build()
        raise StreamSimError(f"The study has no model {quoted(label)}.")

    def check(self) -> None:
        """What the fields cannot check by themselves."""
        if problem := self.chosen().problem:
            raise StreamSimError(problem)
        if len({model.label for model in self.models}) < len(self.models):
            raise StreamSimError("Two of its models have the same label.")
        if any(p.record.step == "daily" or len(p.record.sites) > 1 for p in self.predictors):
            raise StreamSimError("A predictor must be one monthly or annual series.")
        for label in (self.run.model, *(model.label for model in self.models)):
            self.model(label)
        if self.ensemble:
            self.ensemble.ensemble()
        self._check_futures()
        self._check_downscaling()

    def _check_futures(self) -> None:
        if self.future > len(self.future_list().added):
            raise StreamSimError("It chooses a future that it lacks.")
        if any(isinstance(each, ImportedFuture) for each in self.futures):
            raise StreamSimError("An imported ensemble belongs among its imported_futures.")
        for each in self.imported_futures:
            each.ensemble.ensemble()

    def _check_downscaling(self) -> None:
        tables = {role: table.record.record() for role, table in self.downscale_tables.items()}
        if any(table.step != "daily" for table in tables.values()):
            raise StreamSimError("A table for downscaling must be daily.")
        if self.downscale is None:
            if tables:
                raise StreamSimError("It has tables for downscaling, but no settings.")
            return
        matching = self.downscale.matching
        own = {"rain", "predictors"} <= tables.keys()
        rain, predictors = (tables["rain"], tables["predictors"]) if own else example_tables()
        if not (
            set(matching.stations) <= set(rain.sites)
            and {column for column, _ in matching.predictors} <= set(predictors.sites)
            and set(matching.months) <= set(range(1, 13))
        ):
            raise StreamSimError("It downscales a station, predictor or month that it lacks.")
