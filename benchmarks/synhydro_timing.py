"""Prints SynHydro's processor seconds for one trace of 100 years. It imports nothing of ours."""

import json
import sys
import time
from collections.abc import Callable

import pandas as pd
import synhydro

_TRACES = 40
_DAILY_TRACES = 4


def seconds_a_trace(work: Callable[[], object], traces: int) -> float:
    started = time.process_time()
    work()
    return (time.process_time() - started) / traces


def generating(kind: type, record: pd.DataFrame) -> float:
    model = kind()
    model.fit(record)
    return seconds_a_trace(
        lambda: model.generate(n_realizations=_TRACES, n_years=100, seed=1), _TRACES
    )


def disaggregating(days: pd.DataFrame) -> float:
    generator, splitter = synhydro.KirschGenerator(), synhydro.NowakDisaggregator()
    generator.fit(days)
    splitter.fit(days)
    months = generator.generate(n_realizations=_DAILY_TRACES, n_years=100, seed=1)
    return seconds_a_trace(lambda: splitter.disaggregate(months), _DAILY_TRACES)


if __name__ == "__main__":
    monthly, daily = (pd.read_csv(path, index_col=0, parse_dates=True) for path in sys.argv[1:])
    century = monthly.loc["1906":"2005"].astype(float)
    kinds = {
        "knn": synhydro.KNNBootstrapGenerator,
        "kirsch": synhydro.KirschGenerator,
        "par": synhydro.MatalasGenerator,
    }
    costs = {name: generating(kind, century) for name, kind in kinds.items()}
    print(json.dumps(costs | {"days": disaggregating(daily.iloc[:, :1].loc[:"2024"])}))
