"""The periodic autoregression."""

import numpy as np
import pytest
from scipy import stats

from streamsim_core import MODELS, StreamSimError
from tests.models.support import (
    summary,
)
from tests.support import ar1, record_of, seasonal_flows


def test_par_recovers_an_autoregression():
    record = record_of(50 + 5 * ar1(2000), "annual")
    flows = MODELS["par"](marginal="normal").fit(record).simulate(40).flows[:, :, 0, 0]
    recorded = record.values[:, 0]
    assert flows.mean() == pytest.approx(recorded.mean(), abs=0.1)
    assert flows.std() == pytest.approx(recorded.std(), rel=0.01)
    lag_1 = np.corrcoef(flows[:, 1:].ravel(), flows[:, :-1].ravel())[0, 1]
    assert lag_1 == pytest.approx(np.corrcoef(recorded[1:], recorded[:-1])[0, 1], abs=0.01)


@pytest.mark.parametrize(
    ("family", "truth"), [("gamma3", stats.gamma(2, loc=5)), ("lognormal", stats.lognorm(0.6))]
)
def test_par_chooses_the_family_that_made_the_data(family, truth):
    # Exact quantiles: in a random sample, a few values in the tail decide Filliben's measure.
    flows = np.random.default_rng(0).permutation(truth.ppf((np.arange(3000) + 0.5) / 3000))
    assert summary(MODELS["par"](), record_of(flows, "annual"))["Distribution"].startswith(family)


def test_par_takes_a_family_for_each_calendar_month():
    model = MODELS["par"](marginal=["lognormal"] * 9 + ["normal"] + ["lognormal"] * 2)
    record = record_of(seasonal_flows()).select(year_start=10)
    assert [summary(model, record, s)["Distribution"] for s in (0, 1)] == ["normal", "lognormal"]


def test_par_counts_negative_draws_and_refuses_an_impossible_family():
    skewed = record_of(np.random.default_rng(0).exponential(size=100), "annual")
    ensemble = MODELS["par"](marginal="normal").fit(skewed).simulate(100)
    assert ensemble.flows.min() >= 0
    assert 0.1 < sum(ensemble.corrections.values()) / ensemble.flows.size < 0.25
    with pytest.raises(StreamSimError, match="not all positive"):
        MODELS["par"](marginal="lognormal").fit(record_of(ar1(50), "annual"))


def test_auto_passes_over_a_tail_far_beyond_the_record():
    values = np.exp(2 * stats.norm.ppf((np.arange(100) + 0.7) / 100.4))
    record = record_of(np.random.default_rng(0).permutation(values), "annual")
    fitted = summary(MODELS["par"](), record)
    assert fitted["Filliben: lognormal"] > fitted["Filliben: gamma3"]
    assert fitted["Distribution"] == "gamma3"
