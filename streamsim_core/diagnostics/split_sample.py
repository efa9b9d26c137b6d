"""Testing a model on the half of the record that it was not fitted to."""

from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.record import Record
from streamsim_core.series import MIN_YEARS, Series


def halves(record: Record, series: Series) -> tuple[Record, Record]:
    """The series' site in the early and the late half of its whole years."""
    years = series.years[series.whole]
    if len(years) < 2 * MIN_YEARS:
        raise StreamSimError(
            f"A split sample needs {2 * MIN_YEARS} usable years, and {quoted(series.site)} has "
            f"{len(years)}."
        )
    middle, site = int(years[len(years) // 2]), record.select(sites=[series.site])
    return (
        site.select(first_year=int(years[0]), last_year=middle - 1),
        site.select(first_year=middle, last_year=int(years[-1])),
    )
