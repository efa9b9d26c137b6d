"""The time to calibrate a water balance, and to move a climate lever beside the mean-flow lever."""

from benchmarks.measure import seconds
from streamsim_core import MODELS
from streamsim_core.data.site_series import site_series
from streamsim_core.examples import DEFAULT_EXAMPLE, example_record
from streamsim_core.futures.examples import example_weather
from streamsim_core.futures.response import ClimateChange
from streamsim_core.planning.answers import answer
from streamsim_core.planning.inflows import Inflows, baseline_for

_TRACES, _YEARS = 1000, 50


def main() -> None:
    basin = example_record(DEFAULT_EXAMPLE)
    record = basin.select(sites=basin.sites[:1])
    fit, future, all_series = (
        MODELS["par"]().fit(record),
        example_weather(record),
        site_series(record),
    )
    print(f"Calibration on 60 years: {seconds(lambda: future.apply(fit), 2):.1f} s")
    response, change = future.apply(fit).response, ClimateChange(-10, 2, growing=True)
    assert response
    inflows = Inflows.of(fit.simulate(_TRACES, _YEARS), record.sites, all_series)
    drier = baseline_for(all_series).moved(mean_flow=-10)
    for name, work in {
        "A change of climate, applied": lambda: response.applied(inflows.volumes, change),
        "An answer to the mean-flow lever": lambda: answer(inflows, drier),
    }.items():
        print(f"{name}, {_TRACES:,} traces of {_YEARS} years: {1000 * seconds(work, 5):.0f} ms")


if __name__ == "__main__":
    main()
