"""The synthetic example's tables, and daily tables made from arrays."""

from streamsim_core.downscaling.example import example_tables
from tests.support import record_of

RAIN, AIR = example_tables()


def daily(values, start="2001-01-01", **more):
    return record_of(values, "daily", start, **more)
