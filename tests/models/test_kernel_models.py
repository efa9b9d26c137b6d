"""NP, NPL, KGKA and MRS: what each promises beyond the contract."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from streamsim_core import MODELS, StreamSimError
from streamsim_core.models.frame.fit import fit_summaries
from streamsim_core.models.np import _above_zero
from tests.support import RIVERS, ar1, judged, record_of, river, seasonal_flows


def annual_flows(model, values, traces=60):
    return model.fit(record_of(values, "annual")).simulate(traces).flows[:, :, 0, 0]


@pytest.mark.parametrize(("corrected", "inflation"), [(False, 1.36), (True, 1)])
def test_np_inflates_the_variance_as_appendix_b_says(corrected, inflation):
    values = ar1(400)
    flows = annual_flows(MODELS["np"](bandwidth=0.6, variance_correction=corrected), values)
    assert flows.var() / values.var() == pytest.approx(inflation, rel=0.04)


def test_np_of_order_two_keeps_a_link_that_skips_a_year():
    values = np.c_[ar1(200, 0.8, seed=1), ar1(200, 0.8, seed=2)].ravel()
    runs = [annual_flows(MODELS["np"](order=order), values, 16) for order in (1, 2)]
    first, second = (np.corrcoef(f[:, 2:].ravel(), f[:, :-2].ravel())[0, 1] for f in runs)
    assert abs(first) < 0.1
    assert second == pytest.approx(np.corrcoef(values[2:], values[:-2])[0, 1], abs=0.05)


def test_np_counts_its_redraws_which_are_truncated_normal():
    skewed = record_of(np.random.default_rng(0).exponential(size=100), "annual")
    ensemble = MODELS["np"]().fit(skewed).simulate(40)
    assert ensemble.flows.min() > 0
    assert 0 < sum(ensemble.corrections.values()) < 0.3 * ensemble.flows.size
    chance, centres = np.array([0.1, 0.5, 0.9]), np.array([1.0, -3.0, -80.0])
    truth = stats.truncnorm(-centres / 2, np.inf, centres, 2).isf(chance)
    np.testing.assert_allclose(_above_zero(centres, 2.0, chance), truth, rtol=1e-6)


def test_an_order_too_high_for_the_record_is_refused_with_the_way_out():
    with pytest.raises(StreamSimError, match=r"too short.*lower order"):
        MODELS["np"](order=8).fit(record_of(seasonal_flows(12)))


def test_kgka_adds_its_bandwidth_to_the_variance():
    values = np.resize([10.0, 20.0], 16)  # k-NN alone would alternate the two exactly
    flows = annual_flows(MODELS["kgka"](), values, 500)
    spread = np.std(flows - np.where(flows < 15, 10, 20))
    assert spread == pytest.approx(values.std(ddof=1) / 2, rel=0.1)


def test_mrs_uses_only_the_regressions_asked_for():
    model = MODELS["mrs"](regressions="rvr_linear,lwpr")
    fitted = fit_summaries(model.fit(record_of(seasonal_flows())))[0]
    assert list(fitted.summary(0)) == ["Pairs", "k", "lwpr", "rvr_linear"]
    with pytest.raises(StreamSimError, match="one or more of lwpr"):
        MODELS["mrs"](regressions=[])


def test_mrs_keeps_the_wet_dry_chain():
    values = np.where(ar1(300, 0.8) > -0.3, np.exp(ar1(300, seed=1) / 3), 0)
    flows = annual_flows(MODELS["mrs"](regressions="svr_linear"), values)
    for was_dry in (True, False):
        recorded = np.mean(values[1:][(values[:-1] == 0) == was_dry] == 0)
        simulated = np.mean(flows[:, 1:][(flows[:, :-1] == 0) == was_dry] == 0)
        assert simulated == pytest.approx(recorded, abs=0.015)


def test_the_judges_scores_over_the_reference_rivers():
    scores = {
        name: pd.DataFrame(judged(MODELS[name](), river(source)) for source in RIVERS).mean()
        for name in ("np", "npl", "kgka", "mrs", "mknn")
    }
    for name, least in {"mrs": 0.68, "np": 0.62, "npl": 0.62, "kgka": 0.55}.items():
        assert scores[name]["fidelity"] >= least
    assert scores["mrs"]["novelty"] >= 0.85
    assert scores["mrs"]["memory"] > scores["mknn"]["memory"]
