"""How large a run may be."""

from collections.abc import Sequence
from math import prod

from streamsim_core.data.site_series import SiteSeries
from streamsim_core.errors import StreamSimError, counted
from streamsim_core.models.frame.random_streams import GROUP

MAX_YEARS = 100_000
MAX_SEED = 2**63 - 1
MAX_BYTES = 2_000_000_000
MAX_RUN_VALUES = 2_000_000_000


def default_years(all_series: Sequence[SiteSeries]) -> int:
    return min(series.whole_years for series in all_series)


def check_size(shape: tuple[int, int, int, int], limit: int) -> None:
    """Refuse flows of this (trace, year, season, site) shape if they would pass `limit` bytes."""
    traces, years, seasons, sites = map(int, shape)
    per_trace = 8 * years * seasons * sites
    if traces * per_trace > limit:
        fitting = f"at most {counted(limit // per_trace, 'trace')} of this length, or "
        raise StreamSimError(
            f"{counted(traces, 'trace')} of {counted(years, 'year')} at {counted(sites, 'site')} "
            f"would need {traces * per_trace // 10**6:,} MB of memory, and the limit is "
            f"{limit // 10**6:,} MB. Ask for {fitting if per_trace <= limit else ''}"
            "fewer years or sites."
        )


def check_size_in_parts(shape: tuple[int, int, int, int]) -> None:
    """Refuse a run that is too large even to be written a part at a time."""
    check_size((min(shape[0], GROUP), *shape[1:]), MAX_BYTES)
    if prod(shape) > MAX_RUN_VALUES:
        raise StreamSimError(
            f"That is {prod(shape):,} values, too many for memory or disk: the limit is "
            f"{MAX_RUN_VALUES:,}. Ask for fewer traces, years or sites."
        )
