"""The synthetic example's tables, and daily tables made from arrays."""

from dataclasses import replace

import numpy as np

from streamsim_core.downscaling.example import example_tables
from tests.support import record_of, write_record

RAIN, AIR = example_tables()


def daily(values, start="2001-01-01", **more):
    return record_of(values, "daily", start, **more)


def write_tables(folder):
    """Rain, predictors and a later period's predictors, as files."""
    later = replace(
        AIR, start=AIR.start + np.timedelta64(40 * 365 + 10, "D"), values=AIR.values[:400]
    )
    rain = replace(RAIN, sites=("=Harbour", "Airport"), values=RAIN.values[:, :2])
    tables = {"rain": rain, "air": AIR, "later": later}
    return [write_record(folder / f"{name}.csv", table) for name, table in tables.items()]
