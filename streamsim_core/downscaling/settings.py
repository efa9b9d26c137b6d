"""What the user chooses for a downscaling."""

from dataclasses import dataclass

from streamsim_core.defaults import DEFAULT_SEED
from streamsim_core.errors import StreamSimError, check_whole, listed, quoted
from streamsim_core.estimators.neighbours.influence import (
    ITERATIONS,
    MAX_ITERATIONS,
    MIN_ITERATIONS,
    check_likelihood,
)

DAYS_BACK = {"same": (0,), "before": (1,), "both": (0, 1)}
MAX_K = 500
MAX_WINDOW = 183
MAX_REALISATIONS = 1_000


@dataclass(frozen=True)
class MatchingOptions:
    """Which days and predictors are matched. An empty choice means all that there are."""

    predictors: tuple[tuple[str, str], ...] = ()
    """Each a column's name and a key of `DAYS_BACK`."""
    stations: tuple[str, ...] = ()
    months: tuple[int, ...] = ()
    window: int | None = None
    """How many days earlier or later in the year a neighbour may be; None to decide by the data."""
    k: int = 15
    choose_k: bool = False
    """Whether each distance takes its best k instead."""

    def __post_init__(self) -> None:
        check_whole("k", self.k, 1, MAX_K)
        if self.window is not None:
            check_whole("The season window", self.window, 1, MAX_WINDOW)
        for _, timing in self.predictors:
            if timing not in DAYS_BACK:
                raise StreamSimError(
                    f"A predictor's day is one of {listed(DAYS_BACK)}, not {quoted(timing)}."
                )


@dataclass(frozen=True)
class SamplingOptions:
    """How much is sampled, and from what seed."""

    realisations: int = 100
    iterations: int = ITERATIONS
    seed: int = DEFAULT_SEED
    likelihood: str = "tempered"

    def __post_init__(self) -> None:
        check_whole("The number of realisations", self.realisations, 1, MAX_REALISATIONS)
        check_whole("The number of iterations", self.iterations, MIN_ITERATIONS, MAX_ITERATIONS)
        check_whole("The seed", self.seed, 0)
        check_likelihood(self.likelihood)
