"""What ISM, PAR, k-NN and MKNN each do beyond the common contract."""

import numpy as np
import pytest
from scipy import stats

from streamsim_core import MODELS, StreamSimError
from streamsim_core.models.frame.features import Features
from streamsim_core.models.frame.fit import fit_summaries
from tests.support import ar1, judged, record_of, river, seasonal_flows, series_of


def summary(model, record, season=0):
    return fit_summaries(model.fit(record))[0].summary(season)


def test_ism_wraps_round_and_skips_incomplete_years():
    values = [1, 2, 3, np.nan, 5, 6, 7, 8, 9, 10, 11]
    ensemble = MODELS["ism"]().fit(record_of(values, "annual")).simulate(traces=99, years=4)
    flows = ensemble.flows[:, :, 0, 0]
    assert flows[[0, 1, 9]].tolist() == [[1, 2, 3, 5], [2, 3, 5, 6], [11, 1, 2, 3]]
    assert sum(ensemble.corrections.values()) == 6  # three traces cross each of the two joins
    assert "only 10 different traces" in ensemble.notes[0]


def test_features_by_hand():
    values = np.arange(1.0, 37)
    values[26] = np.nan  # March of the third year
    series = series_of(record_of(values))
    pairs = Features((1, 12), past_year=True).pairs(series)
    assert pairs[0].features.tolist() == [[12, 1, 78], [24, 13, 222]]
    assert pairs[0].flows.tolist() == [13, 25]
    assert [len(season) for season in pairs] == [2, 2] + [1] * 10


def test_the_past_year_weights_rates_by_month_length():
    values = np.zeros(24)
    values[1] = 1  # 1 ML/day for a February
    pairs = Features((1,), past_year=True).pairs(series_of(record_of(values, unit="ML/day")))
    assert [season.features[0, 1] for season in pairs[:3]] == [28.25, 28.25, 0]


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


@pytest.mark.parametrize(
    "settings", [{}, {"lags": "1,2,12", "past_year": True}, {"lags": "gcv", "k": "gcv"}]
)
def test_knn_gives_only_that_months_recorded_values(settings):
    recorded = seasonal_flows().reshape(-1, 12)
    flows = MODELS["knn"](**settings).fit(record_of(recorded.ravel())).simulate(20).flows
    assert all(np.isin(flows[:, :, month], recorded[:, month]).all() for month in range(12))


def test_gcv_finds_the_order_of_a_second_order_process():
    values = np.stack([ar1(300, 0.85, seed) for seed in (1, 2)], axis=1).ravel()
    assert (
        summary(MODELS["knn"](lags="gcv", k="gcv"), record_of(values, "annual"))["Lags"] == "1, 2"
    )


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
    mknn, knn = judged(MODELS["mknn"](), record), judged(MODELS["knn"](), record)
    assert mknn["moments"] >= 0.9
    assert mknn["lag1"] >= 0.9
    assert mknn["novelty"] > knn["novelty"]


def test_the_past_year_lengthens_mknns_memory():
    plain, long = (
        judged(MODELS["mknn"](past_year=on), river("lees_ferry")) for on in (False, True)
    )
    assert long["memory"] > plain["memory"]


def test_sites_are_independent_and_the_result_says_so():
    twins = record_of(np.c_[seasonal_flows(), seasonal_flows()])
    ensemble = MODELS["mknn"]().fit(twins).simulate(100)
    assert abs(np.corrcoef(ensemble.flows[:, :, 0].reshape(-1, 2).T)[0, 1]) < 0.05
    assert "independently" in ensemble.notes[0]


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("knn", {"k": 0}, "sqrt, gcv or a whole number from 1 to 1000"),
        ("knn", {"k": 41}, "more than the 39 usable pairs"),
        ("knn", {"lags": "1,x"}, "list of whole numbers from 1 to 120"),
        ("knn", {"lags": ""}, "list of whole numbers"),
        ("mknn", {"residuals": "wild"}, "resample or normal"),
        ("par", {"marginal": "normal,normal"}, "twelve from January"),
    ],
)
def test_bad_settings(name, settings, message):
    with pytest.raises(StreamSimError, match=message):
        MODELS[name](**settings).fit(record_of(seasonal_flows()))


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"traces": 0}, "at least 1"),
        ({"years": 2.5}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"traces": 10**12}, "memory"),
    ],
)
def test_bad_requests(request_, message):
    with pytest.raises(StreamSimError, match=message):
        MODELS["par"]().fit(record_of(seasonal_flows())).simulate(**request_)
