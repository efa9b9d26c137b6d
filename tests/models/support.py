"""Generated rivers, and fits that the models' tests share."""

import numpy as np
import pytest

from streamsim_core import MODELS
from streamsim_core.data.record import digest
from streamsim_core.models.frame.fit import fit_summaries
from tests.support import ar1, judge, record_of, seasonal_flows, series_of

SLOW_TO_FIT = {"multiscale", "mrs", "kgka", "mknn", "np", "npl"}
_FITS = {}


def for_models(names=MODELS):
    """Run a test once for each model's `name`, marked slow where its fit is."""
    marked = [pytest.param(n, marks=pytest.mark.slow) if n in SLOW_TO_FIT else n for n in names]
    return pytest.mark.parametrize("name", marked)


def shared_fit(name, record, **settings):
    """Made once in a process, because fitting is most of these tests' cost."""
    model = MODELS[name](**settings)
    key = (model, digest(record))
    if key not in _FITS:
        _FITS[key] = model.fit(record)
    return _FITS[key]


def seasonal_fit(name, **settings):
    return shared_fit(name, record_of(seasonal_flows()), **settings)


def judged(name, record, **settings):
    """The independent scorer's marks for 250 traces of the record's length."""
    recorded = series_of(record).trimmed().flows
    flows = shared_fit(name, record, **settings).simulate(250, len(recorded), seed=1).flows
    return judge().score(flows[..., 0], recorded)


def summary(model, record, season=0):
    return fit_summaries(model.fit(record))[0].summary(season)


def annual_flows(model, values, traces=60):
    return model.fit(record_of(values, "annual")).simulate(traces).flows[:, :, 0, 0]


def basin(offset=0):
    """Three sites that share half of their variation."""
    common = seasonal_flows(50, seed=9)
    sites = [np.sqrt(common * seasonal_flows(50, seed=seed)) * (1 + seed) for seed in range(3)]
    return np.column_stack(sites) - offset


def flashy_river():
    """Dry a third of the time, mostly in one season, with floods of many times the mean."""
    wetness = ar1(12 * 25, 0.5, seed=1) + np.tile(np.sin(np.arange(12) * np.pi / 6), 25)
    return record_of(np.maximum(np.exp(1.3 * wetness) - 0.5, 0).round(2))


def one_flood_river():
    """Twelve ordinary years, but for one month that brings a third of all the water."""
    flows = seasonal_flows(12, seed=4)
    flows[40] = flows.sum() / 2
    return record_of(flows)


def trickling_river():
    """Twelve ordinary years, but for a few months that all but dry up."""
    flows = seasonal_flows(12, seed=5)
    flows[[32, 33, 92, 93]] = 0.01
    return record_of(flows)


def regulated_river():
    """Releases in round steps above a minimum, so that many values tie, and spills when wet."""
    inflow = seasonal_flows(25, seed=2)
    return record_of(np.where(inflow > 220, inflow, np.clip(inflow.round(-1), 60, 120)))


def short_river():
    """Eleven whole years, a gap, and a part of a year at the end."""
    flows = seasonal_flows(13, seed=3)[:-5]
    flows[63:66] = np.nan
    return record_of(flows)
