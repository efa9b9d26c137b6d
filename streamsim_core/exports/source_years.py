"""The optional columns that name the recorded year from which each flow was copied."""

from streamsim_core.arrays import Years
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.errors import StreamSimError
from streamsim_core.exports.base import Format


def source_years_of(ensemble: Ensemble) -> Years:
    """Shaped like the flows; refuses flows that are not copies of recorded ones."""
    if ensemble.source_years is not None:
        return ensemble.source_years
    remedy = (
        "Record uncertainty rescales every flow: use knn or ism without it."
        if ensemble.settings.get("record_uncertainty")
        else "Use knn or ism and, with several sites, leave basin at auto or independent."
    )
    raise StreamSimError(
        f"These flows are not copies of recorded ones, so they have no source year. {remedy}"
    )


def check_room_for_source_years(format: Format, *, daily: bool) -> None:
    if daily:
        raise StreamSimError(
            "Days are scaled to their simulated month, so they have no source year. "
            "Write months, or leave the source years out."
        )
    if not format.takes_source_years:
        raise StreamSimError(
            f"{format.label} has no column for source years. Choose CSV or Parquet."
        )
