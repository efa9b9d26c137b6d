"""The time of day in a stamp, and the day or month that the stamp then belongs to."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from streamsim_core.arrays import Dates, Ints, shifted
from streamsim_core.errors import Question, StreamSimError, quoted
from streamsim_core.readers.options import ReadOptions
from streamsim_core.readers.steps import DAY, day_of_month, distinct_days, period_of
from streamsim_core.readers.table import Cells

CLOCK = (
    r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]\.? ?m\.?)? ?"
    r"(z|[a-z]{3,4}|(?:utc|gmt)?[-+]\d\d?(?::?\d\d)?)?"
)
ISO_STAMP = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?:[T ][0-9]{2}:[0-9:.]+(?:Z|[-+][0-9:]+)?)?"
_UNCAPTURED = re.sub(r"\((?!\?)", "(?:", CLOCK)
_STAMP = rf"(?i)^(?P<day>.*?)(?P<clock>(?:,? +|[t_]){_UNCAPTURED})?$"
_NO_COLON = (  # each gives the day, the hour and the minute
    r"(?i)^((?:1[5-9]|20)\d{6})[t /_]?([0-2]\d)([0-5]\d)(?:[0-5]\d)?$",
    r"(?i)^(.*(?:[a-z]{3}[- ]?\d{4}|\d[-/.]\d\d?[-/.]\d+))[ ,:]+([0-2]\d):?([0-5]\d)$",
)
_CLOCK_FIRST = r"^(\d\d?:\d\d(?::\d\d)?)[ _](\d+[-/.]\d+[-/.]\d+)$"
_UTC = re.compile(r"z|utc|gmt|(utc|gmt)?[-+]0+:?0*")
_HOUR = 3600


class Clocks(NamedTuple):
    """`seconds` since midnight, where 24:00 is a whole day. `zone` is "utc", "local" or ""."""

    seconds: Ints
    zone: str = ""


def without_clock(cell: str) -> str:
    if len(cell) < 11:
        return cell
    cell = re.sub(_CLOCK_FIRST, r"\2", cell)
    for pattern in _NO_COLON:
        cell = re.sub(pattern, r"\1", cell)
    found = re.match(_STAMP, cell)
    return found["day"] if found else cell


def split_clocks(cells: Cells) -> tuple[Cells, Clocks | None]:
    """The dates alone, and their times of day if any has one."""
    if cells.str.fullmatch(ISO_STAMP).all():
        days, clocks = cells.str.slice(0, 10), cells.str.slice(10)
    else:
        text = pa.array(cells, pa.large_string())
        if pc.any(pc.match_substring_regex(text[:1000], _CLOCK_FIRST)).as_py():
            text = pc.replace_substring_regex(text, _CLOCK_FIRST, r"\2 \1")
        for pattern in _NO_COLON:
            if pc.any(pc.match_substring_regex(text, pattern)).as_py():
                text = pc.replace_substring_regex(text, pattern, r"\1 \2:\3")
        parts = pc.extract_regex(text, _STAMP)
        days, clocks = (
            pd.Series(pc.struct_field(parts, name), dtype="str").fillna("").set_axis(cells.index)
            for name in ("day", "clock")
        )
    return days, parse_clocks(clocks) if (clocks != "").any() else None


def parse_clocks(cells: Cells) -> Clocks:
    """A blank is midnight."""
    codes, spellings = pd.factorize(cells)
    seconds, zones = [], set()
    for code, spelling in enumerate(spellings):
        found = re.fullmatch(CLOCK, spelling.lower().lstrip(", t_") or "0:00")
        hour, minute, second = (int(n or 0) for n in found.groups()[:3]) if found else (99, 0, 0)
        if found and found[4]:
            hour = hour % 12 + 12 * found[4].startswith("p")
        seconds.append(hour * _HOUR + minute * 60 + second)
        if not found or seconds[-1] > DAY:
            line = cells.index[int((codes == code).argmax())]
            raise StreamSimError(f"Line {line}: {quoted(spelling.strip())} is not a time of day.")
        if found[5]:
            zones.add("utc" if _UTC.fullmatch(found[5]) else "local")
    return Clocks(np.array(seconds)[codes], min(zones, default=""))


def station_times(
    days: Dates, clocks: Clocks | None, options: ReadOptions
) -> tuple[Dates, list[str]]:
    """Times on the station's clock, each inside the period that its value belongs to."""
    if clocks is None:
        # A date alone is the midnight that begins it, unless it names a week's or month's last day.
        distinct = distinct_days(days)
        names_last_day = period_of(distinct) or (day_of_month(shifted(distinct, 1)) == 1).all()
        opens_period = np.isin(day_of_month(distinct), (1, 11, 21)).all()
        return shifted(
            days, -int(options.stamps == "end" and (opens_period or not names_last_day))
        ), []
    times, notes = shifted(days.astype("M8[s]"), clocks.seconds), []
    if options.utc_offset is not None:
        times = shifted(times, round(float(options.utc_offset) * _HOUR) * (clocks.zone != "local"))
    elif options.stamps is None and _are_local_midnights(times, clocks):
        return shifted(days, clocks.seconds > 0), [
            f"Stamps such as {times[0]} were taken for the next local midnight, saved in UTC. "
            "If they are not, give the UTC offset 0."
        ]
    elif clocks.zone == "utc" and len(np.unique(clocks.seconds)) > 2:
        notes.append("Days run from midnight UTC. For local days, give the UTC offset.")
    return shifted(times, -int(options.stamps == "end" or (clocks.seconds == DAY).any())), notes


def _are_local_midnights(times: Dates, clocks: Clocks) -> bool:
    """East of Greenwich, a midnight saved in UTC falls in the second half of the day before."""
    distinct = np.unique(clocks.seconds)
    hours = np.where(distinct == 0, DAY, distinct) / _HOUR
    if clocks.zone == "local" or distinct.max() in (0, DAY) or (distinct % 900).any():
        return False
    is_crowded = (np.diff(np.unique(times)) < np.timedelta64(20, "h")).any()
    if hours.min() < 10 or np.ptp(hours) > 2 or is_crowded:
        return False
    follows_summer_time = len(hours) > 1 and (clocks.zone == "utc" or hours.min() >= 22)
    if (day_of_month(shifted(times[clocks.seconds > 0], DAY)) != 1).any():
        return bool(hours.min() > 12 and (clocks.zone == "utc" or follows_summer_time))
    if follows_summer_time or (clocks.zone == "utc" and hours[0] != 12):
        return True
    if hours[0] == 12 and not clocks.zone:
        return False
    month, offset = times[0].astype("M8[M]"), 24 - hours[0]
    raise Question(
        f"{times[0]} could close {month}, or be the local midnight that opens "
        f"{shifted(month, 1)}, saved in UTC. "
        f"Give the UTC offset: 0 for the first, {offset:g} for the second.",
        "utc_offset",
    )
