"""Other records that the river might have given, for refitting a model to."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from streamsim_core.models.fit import Fit
from streamsim_core.series import Series

REFITS = 16
# The records belong to the fit, so they cannot depend on the seed of a later simulation.
_SEED = 20_061_996


def possible_records(fit: Fit, all_series: Sequence[Series]) -> Iterator[list[Series]]:
    """Traces of the fit, each dressed as the record: its years, its gaps and its sites."""
    for trace in fit.simulate(REFITS, len(all_series[0].flows), _SEED).flows:
        yield [
            replace(series, flows=np.where(np.isnan(series.flows), np.nan, trace[:, :, site]))
            for site, series in enumerate(all_series)
        ]
