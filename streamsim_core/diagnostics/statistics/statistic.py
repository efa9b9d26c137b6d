"""What a statistic is: one function, used for the record and the traces alike."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from streamsim_core.arrays import Floats
from streamsim_core.diagnostics.statistics.traces import Traces


@dataclass(frozen=True)
class Statistic:
    """A number for each trace and season, and the words that charts and the verdict use for it.

    Parameters
    ----------
    name
        Its entry in a menu, and its axis title. No two in one menu may share a name.
    unit
        "flow" is the record's unit, and "volume" that of its annual totals.
    meaning
        One plain sentence, shown with the chart.
    compute
        From `Traces` to an array shaped (trace, season), or (trace, 1) if `yearly`. Gaps arrive as
        NaN, and an undefined result is NaN. A seasonal statistic is also given the annual volumes,
        as traces of one season, for the chart's "Year" box.
    fault
        For "its worst droughts are too mild": the subject, and the words for low and for high.
    yearly
        Whether it gives one number for a whole trace.

    Examples
    --------
    >>> from streamsim_core.estimators.moments import mean, standard_deviation
    >>> CV = Statistic(
    ...     "Coefficient of variation",
    ...     "none",
    ...     "The standard deviation over the mean.",
    ...     lambda traces: standard_deviation(traces.flows) / mean(traces.flows),
    ...     ("relative variations", "small", "large"),
    ... )
    """

    name: str
    unit: Literal["flow", "volume", "years", "none"]
    meaning: str
    compute: Callable[[Traces], Floats] = field(compare=False)
    fault: tuple[str, str, str]
    yearly: bool = False
