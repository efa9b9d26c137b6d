"""From the labelled series of a WaterML reply to a record of those that are flow."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from streamsim_core.data.record import Record
from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.readers.agencies.frame.quantities import is_flow
from streamsim_core.readers.agencies.frame.readings import (
    NO_DATA,
    left_out,
    not_flow,
    record_from,
    stated_unit,
)
from streamsim_core.readers.agencies.usgs import codes
from streamsim_core.readers.document import Document

_FLAGS = codes.FLAGS | {"missing": NO_DATA, "255": NO_DATA, "estimate": "estimated"}


@dataclass(frozen=True)
class LabelledSeries:
    site: str
    label: str
    """The quantity and its statistic, in the file's words."""
    unit: str
    points: list[tuple[str, str, str]]
    """Each time, value and flags."""
    method: str = ""
    """Tells two series of one site apart."""
    missing: str = ""


def record_of(
    document: Document, found: Sequence[LabelledSeries], notes: Sequence[str] = ()
) -> Record:
    found = [each for each in found if each.points]
    if not found:
        raise StreamSimError("The file has no values. Check the gauge and the period.")
    flows = [each for each in found if is_flow(each.label, each.unit)]
    others = [quoted(each.label.strip()) for each in found if not is_flow(each.label, each.unit)]
    if not flows:
        raise not_flow(listed(dict.fromkeys(others), 4))
    units = dict(map(stated_unit, {each.unit for each in flows}))
    if len(units) > 1:
        raise StreamSimError(f"The file mixes {listed(sorted(units))}. Keep one of them.")
    ((unit, unit_notes),) = units.items()
    rows = pd.DataFrame(
        [
            (each.site or "Flow", each.method or str(number), *point)
            for number, each in enumerate(flows, 1)
            for point in each.points
        ],
        columns=["site", "series", "date", "value", "flag"],
        dtype=str,
    )
    rows, series_notes = codes.named_by_series(rows.set_axis(rows.index + 1))
    own_codes = pd.to_numeric(pd.Series([each.missing for each in flows]), errors="coerce")
    return record_from(
        document,
        rows,
        unit=unit,
        flags=_FLAGS,
        codes=[*codes.CODES, *own_codes.dropna()],
        notes=[*notes, *series_notes, *left_out(others), *unit_notes],
    )
