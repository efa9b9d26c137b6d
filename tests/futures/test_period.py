import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError, futures
from streamsim_core.data.site_series import site_series
from streamsim_core.futures.period import offered_periods
from tests.futures.support import recorded_totals, river_fit, totals
from tests.support import record_of, seasonal_flows


@pytest.mark.parametrize(
    ("kind", "uncertain"),
    [("monthly", False), ("monthly", True), ("annual", True), ("basin", False)],
)
def test_traces_have_the_periods_mean_and_spread(kind, uncertain):
    fit = river_fit(kind, uncertain)
    period, found = recorded_totals(fit)[40:], totals(futures.like_period(fit, 1990, 2009))
    assert found.mean(axis=(0, 1)) == pytest.approx(period.mean(axis=0), rel=0.02)
    assert found.std(axis=(0, 1)) == pytest.approx(period.std(axis=0, ddof=1), rel=0.06)


def test_the_seasons_and_the_luck_stay_the_fits():
    fit = river_fit()
    own, dry = fit.simulate(200, 30), futures.like_period(fit, 1990, 2009).simulate(200, 30)
    shares = [each.flows.mean(axis=(0, 1, 3)) / each.flows.mean() for each in (own, dry)]
    assert shares[1] == pytest.approx(shares[0], rel=0.02)
    ranks = [each.flows.sum(axis=2).ravel().argsort() for each in (own, dry)]
    assert (ranks[0] == ranks[1]).all()
    assert dry.settings["future"] == "Like 1990 to 2009"
    assert any("20 years cannot tell" in note for note in dry.notes)
    assert not any("model's bias" in note for note in dry.notes)


@pytest.mark.parametrize(("swing", "said"), [(2, True), (30, False)])
def test_a_dry_period_with_milder_bad_years_says_so(swing, said):
    years = np.r_[100 + 30 * np.resize([1, -1], 30), 90 + swing * np.resize([1, -1], 10)]
    flows = seasonal_flows(40).reshape(40, 12)
    fit = MODELS["par"]().fit(record_of((flows * (years / flows.sum(axis=1))[:, None]).ravel()))

    cautions = futures.like_period(fit, 1980, 1989).cautions
    assert any("steadier" in caution for caution in cautions) == said


def test_sites_that_add_up_still_do():
    flows = futures.like_period(river_fit("total"), 1990, 2009).simulate(16, 5).flows
    assert flows[..., 0] + flows[..., 1] == pytest.approx(flows[..., 2])


def test_a_flashy_river_keeps_its_dry_months():
    flows = np.maximum(seasonal_flows(40) - 90, 0) ** 2
    fit, period = MODELS["knn"]().fit(record_of(flows)), flows.reshape(40, 12)[:15]
    own, found = (f.simulate(400, 40).flows for f in (fit, futures.like_period(fit, 1950, 1964)))
    assert found.mean() == pytest.approx(period.mean(), rel=0.03)
    assert ((found == 0) == (own == 0)).all()


@pytest.mark.parametrize(
    ("first", "last", "cause"),
    [
        (1900, 1920, "outside the record, which covers 1950 to 2009"),
        (2000, 2020, "outside the record"),
        (1980, 1970, "after its end"),
        (1980, 1982, "3 years without a gap"),
        ("1980", 1990, "whole number"),
    ],
)
def test_a_bad_period_is_refused(first, last, cause):
    with pytest.raises(StreamSimError, match=cause):
        futures.like_period(river_fit(), first, last)


def test_the_driest_and_the_latest_years_are_offered():
    values = np.r_[np.full(10, 5.0), np.full(25, 2.0), np.full(15, 6.0)]
    assert offered_periods(site_series(record_of(values, "annual"))) == {
        "The driest 25 years": (1960, 1984),
        "The latest 25 years": (1975, 1999),
    }
    short = offered_periods(site_series(record_of(values[:20], "annual")))
    assert short["The driest 10 years"] == (1960, 1969)
