"""What one visitor is working on. Widgets write to this, and every page reads from it."""

import hashlib
import time
from copy import copy, deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

import streamlit as st

from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import Record
from streamsim_core.data.selection import Selection, Source, new_key
from streamsim_core.data.site_series import site_series, why_unusable
from streamsim_core.defaults import DEFAULT_MODELS, DEFAULT_SEED, DEFAULT_TRACES
from streamsim_core.downscaling.settings import MatchingOptions, SamplingOptions
from streamsim_core.errors import StreamSimError
from streamsim_core.examples import DEFAULT_EXAMPLE, EXAMPLES, example_record
from streamsim_core.figures.style import MODEL_COLOURS
from streamsim_core.models.frame.model import Model
from streamsim_core.models.registry import MODELS
from streamsim_core.planning.levers import Scenario
from streamsim_core.planning.workshop import Workshop
from streamsim_core.readers.options import ReadOptions
from streamsim_core.study.future_list import FutureList

EXAMPLE_ITERATIONS = 1_000  # so that the Downscale page opens at once
_SITES_TO_START_WITH = 6


@dataclass
class Upload:
    """The latest file, kept so that it can be read again another way."""

    name: str
    content: bytes
    options: ReadOptions = field(default_factory=ReadOptions)
    joined: tuple[tuple[str, bytes], ...] = ()
    """The names and contents of more files of the same gauge."""
    layout: str = ""
    sheets: tuple[str, ...] = ()
    problem: StreamSimError | None = None
    key: str = field(default_factory=new_key)


@dataclass
class ModelChoice:
    """A model in the user's list. Its `settings` are as the form has them, valid or not."""

    name: str
    label: str
    colour: str
    settings: dict[str, object] = field(default_factory=dict)
    key: str = field(default_factory=new_key)

    @property
    def record_uncertainty(self) -> bool:
        return bool(self.settings.get("record_uncertainty"))

    def build(self) -> Model:
        return MODELS[self.name](**self.settings)


@dataclass(frozen=True)
class ExternalEnsemble:
    """An ensemble that another program made."""

    ensemble: Ensemble

    @cached_property
    def key(self) -> str:
        """It changes whenever anything in the ensemble does."""
        made = self.ensemble
        facts = (made.model, made.sites, made.year_start, made.flows.shape)
        return hashlib.sha256(repr(facts).encode() + made.flows.tobytes()).hexdigest()


@dataclass
class DownscalingWork:
    """What a study keeps of the Downscale page. `tables` are by role, each with its file's name."""

    tables: dict[str, tuple[str, Record]] = field(default_factory=dict)
    matching: MatchingOptions = field(default_factory=MatchingOptions)
    sampling: SamplingOptions = field(
        default_factory=lambda: SamplingOptions(iterations=EXAMPLE_ITERATIONS)
    )
    distance: str = "influence"
    compare: bool = True

    def copy(self) -> "DownscalingWork":
        return replace(self, tables=dict(self.tables))


@dataclass
class Workspace:
    """One visitor's record, models, run and scenarios. Widgets write to it; pages read it."""

    in_use: Selection
    on_data_page: Selection
    """The same as `in_use`, unless it cannot be modelled and is only being looked at."""
    models: list[ModelChoice] = field(default_factory=list)
    traces: int = DEFAULT_TRACES
    years: int | None = None
    seed: int = DEFAULT_SEED
    upload: Upload | None = None
    outside: ExternalEnsemble | None = None
    downscaling: DownscalingWork | None = None
    workshop: Workshop | None = None
    futures: FutureList = field(default_factory=FutureList)
    set_aside: list[tuple[Scenario, Scenario]] = field(default_factory=list)
    key: str = field(default_factory=new_key)
    levers_key: str = field(default_factory=new_key)
    """A new key gives new widgets, which start from the values here."""
    last_used: float = field(default_factory=time.monotonic, compare=False)

    def copy(self) -> "Workspace":
        """One that can be changed without changing this. Records are shared, being immutable."""
        return replace(
            self,
            models=deepcopy(self.models),
            upload=copy(self.upload),
            downscaling=self.downscaling.copy() if self.downscaling else None,
            workshop=deepcopy(self.workshop),
            set_aside=list(self.set_aside),
        )

    @property
    def downscale_tables(self) -> dict[str, tuple[str, Record]]:
        return self.downscaling.tables if self.downscaling else {}

    @property
    def colours(self) -> dict[str, str]:
        return {choice.label: choice.colour for choice in self.models}

    def choose(self, selection: Selection) -> None:
        if selection != self.on_data_page:
            self.on_data_page = selection
        if self.on_data_page.problem is None:
            if self.in_use.source is not self.on_data_page.source:  # they were another river's
                self.futures = replace(self.futures, number=0)
            self.in_use = self.on_data_page

    def add_model(self, name: str) -> ModelChoice:
        base = MODELS[name].label
        labels = (base if number == 1 else f"{base} #{number}" for number in count(1))
        label = next(label for label in labels if label not in self.colours)
        colour = next(c for c in MODEL_COLOURS if c not in self.colours.values())
        # People take the dashboard's risks home, so here it is on wherever it can be.
        settings: dict[str, object] = {"record_uncertainty": MODELS[name].is_random}
        self.models.append(ModelChoice(name, label, colour, settings))
        return self.models[-1]


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        example = example_selection(DEFAULT_EXAMPLE)
        st.session_state.workspace = Workspace(example, example)
        for name in DEFAULT_MODELS:
            st.session_state.workspace.add_model(name)
    work = st.session_state.workspace
    work.last_used = time.monotonic()
    return work


def example_selection(name: str) -> Selection:
    source = Source(name, example_record(name), EXAMPLES[name].credit, is_example=True)
    return Selection(source, source.record.sites[:1])


def first_selection(source: Source) -> Selection:
    """The sites that can be modelled or, of a large basin, the first of them."""
    usable = tuple(s.site for s in site_series(source.record) if not why_unusable(s))
    sites = usable or source.record.sites
    return Selection(source, sites if len(sites) <= _SITES_TO_START_WITH else sites[:1])
