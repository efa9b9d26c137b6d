"""Records and ensembles as JSON, for a study and the futures in it."""

from base64 import b64decode, b64encode
from datetime import date
from typing import Annotated, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import Record, Step
from streamsim_core.data.units import UNITS, UNKNOWN
from streamsim_core.errors import StreamSimError

_Count = Annotated[int, Field(ge=1)]
UnitName = Annotated[str, Field(pattern=f"^({'|'.join(UNITS)})$")]
Month = Annotated[int, Field(ge=1, le=12)]
_Flows = Annotated[list[Annotated[float, Field(ge=-1e30, le=1e30)] | None], Field(min_length=1)]


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class StoredRecord(Stored):
    start: date
    step: Step
    unit: UnitName
    year_start: Month
    notes: tuple[str, ...]
    sites: tuple[str, ...] = Field(min_length=1)
    values: list[_Flows]

    @classmethod
    def of(cls, record: Record) -> "StoredRecord":
        columns = np.where(np.isnan(record.values), np.array(None), record.values).T.tolist()
        facts = {
            name: getattr(record, name) for name in ("step", "unit", "year_start", "notes", "sites")
        }
        return cls(start=date.fromisoformat(str(record.start)), values=columns, **facts)

    def record(self) -> Record:
        if len(set(self.sites)) != len(self.values) or len(set(map(len, self.values))) != 1:
            raise StreamSimError(
                "Its record does not have one equal column of values for each site."
            )
        values, start = np.array(self.values, dtype=float).T, np.datetime64(self.start)
        return Record(values, start, self.step, self.sites, self.unit, self.year_start, self.notes)


class StoredEnsemble(Stored):
    """Another program's ensemble. If its unit is unknown, it is taken to be the record's."""

    name: str
    sites: tuple[str, ...] = Field(min_length=1)
    year_start: Month
    shape: tuple[_Count, _Count, Literal[1, 12]]
    """Traces, years and seasons."""
    flows: str
    """Base64 of little-endian doubles: a million flows as JSON numbers would take seconds."""
    unit: UnitName = UNKNOWN

    @classmethod
    def of(cls, ensemble: Ensemble) -> "StoredEnsemble":
        return cls(
            name=ensemble.model,
            unit=ensemble.unit,
            sites=ensemble.sites,
            year_start=ensemble.year_start,
            shape=ensemble.flows.shape[:3],
            flows=b64encode(ensemble.flows.astype("<f8").tobytes()).decode(),
        )

    @staticmethod
    def size_of(ensemble: Ensemble) -> int:
        """The bytes that its flows take in a study."""
        return ensemble.flows.size * 8 * 4 // 3

    def ensemble(self) -> Ensemble:
        try:
            values = np.frombuffer(b64decode(self.flows, validate=True), "<f8")
            flows = values.reshape(*self.shape, len(self.sites))
        except ValueError:
            raise StreamSimError("Its ensemble's flows do not match its shape.") from None
        if not (np.abs(flows) < 1e30).all():
            raise StreamSimError("Its ensemble holds a value that is not a flow.")
        return Ensemble(flows, self.sites, self.unit, self.year_start, self.name)
