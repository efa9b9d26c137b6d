"""Multimodel regression-sampling."""

import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError
from streamsim_core.models import mrs
from streamsim_core.models.frame.fit import fit_summaries
from tests.models.support import (
    annual_flows,
)
from tests.support import ar1, record_of, seasonal_flows


def test_mrs_uses_only_the_regressions_asked_for():
    model = MODELS["mrs"](regressions="rvr_linear,lwpr")
    fitted = fit_summaries(model.fit(record_of(seasonal_flows())))[0]
    assert list(fitted.summary(0)) == ["Pairs", "k", "lwpr", "rvr_linear"]
    with pytest.raises(StreamSimError, match="one or more of lwpr"):
        MODELS["mrs"](regressions=[])


@pytest.mark.slow
def test_mrs_keeps_the_wet_dry_chain():
    values = np.where(ar1(300, 0.8) > -0.3, np.exp(ar1(300, seed=1) / 3), 0)
    flows = annual_flows(MODELS["mrs"](regressions="svr_linear"), values)
    for was_dry in (True, False):
        recorded = np.mean(values[1:][(values[:-1] == 0) == was_dry] == 0)
        simulated = np.mean(flows[:, 1:][(flows[:, :-1] == 0) == was_dry] == 0)
        assert simulated == pytest.approx(recorded, abs=0.015)


def draws_from_level_regressions(monkeypatch, combine, levels):
    """Each regression is a constant, and each residual is made 1, which bares the expected flow."""
    for name, level in zip(mrs.REGRESSIONS, levels, strict=True):
        monkeypatch.setitem(mrs.REGRESSIONS, name, lambda *_, at=level: lambda q: at + 0 * q[:, 0])
    monkeypatch.setattr(mrs.gamma_kernel, "gamma_draw", lambda *_: 1.0)
    return annual_flows(MODELS["mrs"](combine=combine), np.linspace(1, 50, 40), 200)


def test_the_random_regression_is_any_positive_one_with_equal_chance_at_every_step(monkeypatch):
    levels = [10, -5, 12, 20, 0, 30, 48]
    flows = draws_from_level_regressions(monkeypatch, "random", levels)
    values, counts = np.unique(flows.round(9), return_counts=True)
    assert list(values) == [10, 12, 20, 30, 48]
    np.testing.assert_allclose(counts / flows.size, 0.2, atol=0.015)
    assert np.isclose(flows[:, 1:], flows[:, :-1]).mean() == pytest.approx(0.2, abs=0.015)
    np.testing.assert_allclose(draws_from_level_regressions(monkeypatch, "average", levels), 24)


def test_a_random_regression_keeps_the_mean_of_the_average():
    values = np.where(ar1(60, seed=2) > -1, np.exp(ar1(60) / 2), 0)
    average, random = (
        annual_flows(MODELS["mrs"](combine=way), values, 200) for way in ("average", "random")
    )
    assert random.mean() == pytest.approx(average.mean(), rel=0.03)
