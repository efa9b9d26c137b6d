"""Several sites together."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from streamsim_core import MODELS, StreamSimError, read_record
from streamsim_core.data.site_series import site_series
from streamsim_core.models.frame.checks.notes import INDEPENDENT
from streamsim_core.models.frame.fit import continue_from, fit_summaries
from streamsim_core.models.frame.start import InitialConditions
from tests.models.support import basin, for_models, shared_fit
from tests.support import judge, record_of, shared

TOGETHER = {"multiscale", "knn", "ism", "par", "kirsch"}


def cross_correlation_error(flows, recorded):
    """The mean error in a month's correlation between two of three sites."""
    errors = [
        np.corrcoef(flows[:, :, month].reshape(-1, 3).T) - np.corrcoef(recorded[:, month].T)
        for month in range(12)
    ]
    return np.abs(errors)[:, *np.triu_indices(3, 1)].mean()


@cache
def colorado(name):
    return read_record(shared("data", "basins", f"colorado_{name}.csv")).select(first_year=1906)


@for_models()
def test_sites_are_correlated_or_said_to_be_independent(name):
    fit = shared_fit(name, record_of(basin()))
    ensemble = fit.simulate(40)
    error = cross_correlation_error(ensemble.flows, basin().reshape(-1, 12, 3))
    assert (error < 0.07) == (name in TOGETHER) == (INDEPENDENT not in ensemble.notes)
    np.testing.assert_array_equal(fit.simulate(3).flows, ensemble.flows[:3])
    assert all(site.plots(0) and site.summary(0) for site in fit_summaries(fit))
    assert len(fit_summaries(fit)) == 3


@for_models(["knn", "par", "multiscale"])
def test_a_basins_traces_do_not_depend_on_the_batch(name):
    fit = shared_fit(name, record_of(basin()))
    np.testing.assert_array_equal(fit.simulate(130, 4).flows, fit.simulate(1100, 4).flows[:130])


def test_the_joint_bootstrap_takes_every_site_from_one_recorded_month():
    flows = shared_fit("knn", record_of(basin())).simulate(5).flows
    assert {tuple(row) for row in flows.reshape(-1, 3)} <= {tuple(row) for row in basin()}


@for_models(sorted(TOGETHER))
def test_sites_that_add_up_still_do_or_a_note_says_so(name):
    def is_noted(notes):
        return any("only roughly" in note for note in notes)

    parts = basin()
    made = shared_fit(name, record_of(np.c_[parts, parts.sum(axis=1)])).simulate(16, 5)
    adds_up = np.allclose(made.flows[..., :3].sum(axis=3), made.flows[..., 3])
    assert adds_up != is_noted(made.notes)
    assert not is_noted(shared_fit(name, record_of(parts)).notes)


@pytest.mark.parametrize("offset", [0, 150])
def test_parts_sum_to_the_simulated_total(offset):
    parts = basin(offset)
    flows = MODELS["mknn"](basin="total").fit(record_of(parts)).simulate(16, 1).flows
    total = MODELS["mknn"]().fit(record_of(parts.sum(axis=1))).simulate(16, 1).flows[..., 0]
    np.testing.assert_allclose(flows.sum(axis=3), total, atol=1e-9)


def test_an_index_gauge_keeps_its_model_and_sums_that_hold_in_the_record():
    parts = basin()
    parts[5::12] *= (np.arange(50) % 3 > 0)[:, None]  # some Junes are dry
    record = record_of(np.c_[parts, parts.sum(axis=1)])
    ensemble = MODELS["np"](basin="index", index_site=2).fit(record).simulate(60)
    flows = ensemble.flows
    assert flows.min() >= 0
    np.testing.assert_allclose(flows[..., :3].sum(axis=3), flows[..., 3])
    alone = MODELS["np"]().fit(record.select(sites=["B"])).simulate(60, 1).flows
    np.testing.assert_allclose(flows[:, :1, :, 1:2], alone)
    with pytest.raises(StreamSimError, match="at most 4"):
        MODELS["np"](basin="index", index_site=5).fit(record)


@pytest.mark.parametrize("uncertain", [False, True])
@pytest.mark.parametrize("related", [False, True])
def test_a_dry_index_gauge_dries_no_other_site_and_sums_still_hold(related, uncertain):
    main = basin()[:, :2]
    wash = main[:, 0] if related else np.random.default_rng(1).permutation(main[:, 0])
    wash = np.maximum(wash - np.quantile(wash, 0.4), 0) / 10
    recorded = np.c_[wash, main, wash + main[:, 0]]
    model = MODELS["par"](basin="index", record_uncertainty=uncertain)
    flows = model.fit(record_of(recorded)).simulate(32).flows
    assert np.mean(flows[..., 0] == 0) > 0.25
    assert flows.min() == 0
    assert (flows[..., 1:] > 0.5 * recorded.reshape(-1, 12, 4).min(axis=0)[:, 1:]).all()
    np.testing.assert_allclose(flows[..., 0] + flows[..., 1], flows[..., 3])
    np.testing.assert_allclose(flows.mean(axis=(0, 1, 2))[1:], recorded.mean(axis=0)[1:], rtol=0.06)


def test_the_index_gauge_is_chosen_by_name_or_by_place():
    record = replace(record_of(basin()), sites=("Upper", "09380000", "0123"))

    def driver(index_site):
        notes = MODELS["par"](basin="index", index_site=index_site).fit(record).notes
        return next(site for site in record.sites if site in " ".join(notes))

    asked = ["Upper", "09380000", "0123", 2, "3"]
    assert [driver(each) for each in asked] == [*record.sites, "09380000", "0123"]
    with pytest.raises(StreamSimError, match=r"Lower.*The sites are Upper"):
        driver("Lower")
    with pytest.raises(StreamSimError, match="a site's name or a whole number"):
        driver(0)


@for_models(sorted(TOGETHER))
def test_sites_with_different_periods(name):
    flows = basin()
    flows[:120, 0] = flows[-60:, 1] = np.nan
    ensemble = MODELS[name]().fit(record_of(flows)).simulate(20)
    assert np.isfinite(ensemble.flows).all()
    assert any("35 common years" in note for note in ensemble.notes)
    flows[:480, 0] = np.nan
    with pytest.raises(StreamSimError, match="5 whole years in common"):
        MODELS[name]().fit(record_of(flows))


@for_models(["multiscale", "par", "knn"])
def test_a_basin_goes_on_from_its_last_state(name):
    flows = basin()[:-4]
    flows[-3:] *= 0.5
    all_series = site_series(record_of(flows))
    start = InitialConditions({s.site: s for s in all_series}, np.array([1999 * 12 + 8]))
    ahead = continue_from(MODELS[name]().fit(record_of(flows)), start, 200, 30, 1).mean(axis=0)
    assert (ahead[0] < 0.9 * flows[8::12].mean(axis=0)).all()
    np.testing.assert_allclose(ahead[24], flows[8::12].mean(axis=0), rtol=0.12)


@pytest.mark.long
def test_multiscale_keeps_the_colorados_29_sites_together():
    record = colorado("total")
    recorded = record.values.reshape(-1, 12, 29)
    flows = MODELS["multiscale"]().fit(record).simulate(250).flows
    assert max(judge().cross_error(flows, recorded).values()) <= 0.05
    scores = [judge().score(flows[..., i], recorded[..., i])["fidelity"] for i in range(29)]
    assert np.mean(scores) >= 0.82


@for_models([*sorted(TOGETHER), "npl"])
def test_intervening_flows_keep_their_negatives(name):
    record = colorado("intervening")
    model = MODELS[name](basin="auto" if name in TOGETHER else "total")
    flows = model.fit(record).simulate(16).flows
    assert np.abs(flows).max() < 20 * record.values.max()
    assert np.mean(flows < 0) == pytest.approx(np.mean(record.values < 0), abs=0.04)
