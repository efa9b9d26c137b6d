"""The modified k-NN model."""

import numpy as np
import pytest

from streamsim_core import MODELS
from tests.models.support import (
    judged,
)
from tests.support import ar1, record_of, river


def test_mknn_keeps_negative_draws_only_when_asked():
    record = record_of(np.exp(1.2 * ar1(100, 0.7)), "annual")
    guarded = MODELS["mknn"]().fit(record).simulate(100)
    free = MODELS["mknn"](allow_negative=True).fit(record).simulate(100)
    assert guarded.flows.min() > 0 > free.flows.min()
    assert guarded.corrections
    assert not free.corrections


def test_mknn_normal_deviates_keep_the_spread_and_beat_the_record():
    record = record_of(50 + 5 * ar1(60), "annual")
    flows = MODELS["mknn"](residuals="normal").fit(record).simulate(200).flows
    assert flows.std() == pytest.approx(record.values.std(), rel=0.1)
    assert np.mean(flows > record.values.max()) > 0.003


def test_mknn_on_lees_ferry_keeps_moments_and_lag_1_with_more_novelty_than_knn():
    record = river("lees_ferry").select(first_year=1906, last_year=1995)
    mknn, knn = judged("mknn", record), judged("knn", record)
    assert mknn["moments"] >= 0.9
    assert mknn["lag1"] >= 0.9
    assert mknn["novelty"] > knn["novelty"]


def test_the_past_year_lengthens_mknns_memory():
    plain, long = (judged("mknn", river("lees_ferry"), past_year=on) for on in (False, True))
    assert long["memory"] > plain["memory"]
