"""What one visitor has given and chosen on the Downscale page."""

from copy import copy
from dataclasses import dataclass, field, replace

from streamsim_core.data.record import Record
from streamsim_core.data.selection import new_key
from streamsim_core.downscaling.example import example_tables
from streamsim_core.downscaling.settings import MatchingOptions
from streamsim_core.downscaling.tables import read_predictors, read_rain
from streamsim_core.errors import StreamSimError
from streamsim_core.estimators.neighbours.influence import ITERATIONS
from streamsim_core.readers import sheet_names
from streamsim_core.ui.shell.state import EXAMPLE_ITERATIONS, DownscalingWork, Upload, workspace

RAIN, PREDICTORS, OTHER_PERIOD = "rain", "predictors", "other-period"


@dataclass
class DownscalingState(DownscalingWork):
    """`uploads` are the latest files and `tables` the latest that could be read, both by role."""

    uploads: dict[str, Upload] = field(default_factory=dict)
    edition: str = field(default_factory=new_key)
    """Part of the widgets' keys, so that they start afresh when their choices change."""

    def copy(self) -> "DownscalingState":
        uploads = {role: copy(upload) for role, upload in self.uploads.items()}
        return replace(self, tables=dict(self.tables), uploads=uploads)

    @property
    def is_example(self) -> bool:
        return not {RAIN, PREDICTORS} <= self.tables.keys()

    @property
    def rain(self) -> Record:
        return example_tables()[0] if self.is_example else self.tables[RAIN][1]

    @property
    def predictors(self) -> Record:
        return example_tables()[1] if self.is_example else self.tables[PREDICTORS][1]

    @property
    def other_period(self) -> Record | None:
        given = OTHER_PERIOD in self.tables and not self.is_example
        return self.tables[OTHER_PERIOD][1] if given else None

    def read(self, role: str, upload: Upload) -> None:
        """Use the file, or keep its problem and go on with the table in use."""
        self.uploads[role] = upload
        upload.sheets = upload.sheets or sheet_names(upload.content)
        try:
            table = (read_rain if role == RAIN else read_predictors)(upload.content, upload.options)
        except StreamSimError as error:
            upload.problem = error.with_traceback(None)
            return
        was_example, upload.problem = self.is_example, None
        self.tables[role] = upload.name, table
        if was_example and not self.is_example:
            self.matching = MatchingOptions(k=self.matching.k, choose_k=self.matching.choose_k)
            if self.sampling.iterations == EXAMPLE_ITERATIONS:
                self.sampling = replace(self.sampling, iterations=ITERATIONS)
        self._keep_choices_that_exist()

    def forget(self, role: str) -> None:
        self.uploads.pop(role, None)
        self.tables.pop(role, None)
        if self.is_example:
            self.matching = MatchingOptions()
            self.sampling = replace(self.sampling, iterations=EXAMPLE_ITERATIONS)
        self._keep_choices_that_exist()

    def _keep_choices_that_exist(self) -> None:
        self.matching = replace(
            self.matching,
            predictors=tuple(p for p in self.matching.predictors if p[0] in self.predictors.sites),
            stations=tuple(name for name in self.matching.stations if name in self.rain.sites),
        )
        self.edition = new_key()


def downscaling_state() -> DownscalingState:
    """This visitor's state, made at first use."""
    work = workspace()
    if not isinstance(work.downscaling, DownscalingState):
        work.downscaling = DownscalingState(**vars(work.downscaling or DownscalingWork()))
    return work.downscaling
