"""For models that multiply, and so cannot take negative flows."""

from dataclasses import replace
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from streamsim_core.data.site_series import SiteSeries
from streamsim_core.errors import StreamSimError, counted, quoted

NARROWED = "Gamma kernels narrowed because they were wider than their flow"
ZeroNegatives: TypeAlias = Annotated[
    bool,
    Field(
        title="Set negative flows to zero",
        description="This model cannot take negative flows: treat them as dry months.",
    ),
]


def without_negatives(
    series: SiteSeries, may_zero: bool, label: str
) -> tuple[SiteSeries, list[str]]:
    """The series with its negative flows set to zero, and a note if there were any."""
    if not series.has_negatives:
        return series, []
    negatives = counted(int((series.flows < 0).sum()), "negative flow")
    if not may_zero:
        raise StreamSimError(
            f"{quoted(series.site)} has {negatives}, which {label} cannot take. Set them to zero "
            "with the setting zero_negatives, or use a model that keeps them, such as NPL or MKNN."
        )
    return replace(series, flows=np.maximum(series.flows, 0)), [f"Set {negatives} to zero."]
