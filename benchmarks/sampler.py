"""`python -m benchmarks.sampler`: how long the influence weights take by default."""

import sys
import time
from collections.abc import Callable

from benchmarks.validation.influence_cases import linear
from benchmarks.validation.mehrotra import iberian_winters
from streamsim_core.downscaling.resampling import fit_distance
from streamsim_core.downscaling.settings import SamplingOptions
from streamsim_core.errors import StreamSimError
from streamsim_core.estimators.neighbours.influence import influence_weights


def timed(label: str, target: str, work: Callable[[], object]) -> None:
    clock, processor = time.perf_counter(), time.process_time()
    work()
    took = f"{time.perf_counter() - clock:.1f} s ({time.process_time() - processor:.1f} s of CPU)"
    print(f"{label}: {took}; the target is {target}", flush=True)


def main() -> None:
    timed("200 rows, 4 predictors", "at most 5 s", lambda: influence_weights(*linear(0)))
    try:
        library = iberian_winters()
    except StreamSimError as error:
        sys.exit(str(error))
    (days, predictors), stations = library.features.shape, len(library.stations)
    timed(
        f"{days:,} days, {predictors} predictors, {stations} stations",
        "about a minute",
        lambda: fit_distance("influence", library, SamplingOptions()),
    )


if __name__ == "__main__":
    main()
