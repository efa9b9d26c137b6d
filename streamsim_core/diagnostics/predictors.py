"""How closely the flows follow each predictor."""

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.estimators.moments import pearson, undefined_as_nan


def predictor_correlations(series: SiteSeries) -> dict[str, tuple[int, Floats]]:
    """Each predictor's count of years shared with the flows, and its correlation by season."""
    values = np.moveaxis(series.predictors.in_years(series.years), 2, 0)
    shared = np.isfinite(values + series.flows).sum(axis=1).min(axis=1)
    with undefined_as_nan():
        correlations = pearson(values, series.flows + 0 * values)
    return dict(zip(series.predictors.names, zip(shared, correlations, strict=True), strict=True))
