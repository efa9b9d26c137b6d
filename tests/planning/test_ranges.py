"""The ranges beside the risks: against brute force, and against a known truth."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.stats import norm

from streamsim_core import MODELS
from streamsim_core.data.seasons import Seasons
from streamsim_core.planning.answers import run
from streamsim_core.planning.inflows import Inflows
from streamsim_core.planning.levers import LevelOfService, Scenario
from streamsim_core.planning.performance import FAILED, performance
from streamsim_core.planning.ranges import Estimate, risk
from streamsim_core.planning.reservoir import Reservoir
from streamsim_core.planning.searches.service import seek
from streamsim_core.planning.wording import percent
from tests.support import record_of

HORIZON, YEARLY = 30, Seasons(1)
DAM = Scenario(sites=("A",), system=Reservoir(capacity=50, demand=88))


def persistent_flows(rng, years, traces, hurst=0.7, shift=0.0, spread=0.25):
    """Lognormal fractional Gaussian noise, shaped (year, 1, trace)."""
    lags = np.arange(years)
    twice = abs(lags + 1) ** (2 * hurst) - 2 * lags ** (2 * hurst) + abs(lags - 1) ** (2 * hurst)
    noise = np.linalg.cholesky(toeplitz(twice / 2)) @ rng.standard_normal((years, traces))
    return 100 * np.exp(shift + spread * noise)[:, None]


def headline_numbers(volumes, draws=None):
    inflows = Inflows(volumes, YEARLY, draws=draws)
    found = performance(run(inflows, DAM), draws)
    firm = seek(inflows, DAM, "demand", LevelOfService(years_failed=5)).found
    return found[FAILED], found["chance_of_failure"], firm


@pytest.mark.slow
def test_the_ranges_match_a_nested_simulation():
    rng = np.random.default_rng(0)

    def flows(draws, traces):
        shift, spread = 0.06 * draws[..., 0], 0.25 * np.exp(0.1 * draws[..., 1])
        return persistent_flows(rng, HORIZON, traces, shift=shift, spread=spread)

    draws = rng.standard_normal((2000, 3))  # the third has no effect
    nested = [[e.value for e in headline_numbers(flows(fixed, 300))] for fixed in draws[:300]]
    found = headline_numbers(flows(draws, len(draws)), draws)
    ends, tolerances = np.quantile(nested, [0.05, 0.95], axis=0).T, (0.02, 0.06, 2)
    for estimate, expected, tolerance in zip(found, ends, tolerances, strict=True):
        assert (estimate.low, estimate.high) == pytest.approx(expected, abs=tolerance)


@pytest.mark.slow
def test_the_ranges_hold_the_truth_about_nine_times_in_ten():
    rng, model = np.random.default_rng(0), MODELS["par"](record_uncertainty=True)
    truths = [e.value for e in headline_numbers(persistent_flows(rng, HORIZON, 20_000))]
    held = []
    for seed, flows in enumerate(persistent_flows(rng, 60, 100)[:, 0].T):
        record = record_of(flows, "annual")
        ensemble = model.fit(record).simulate(250, HORIZON, seed)
        inflows = Inflows.of(ensemble, ["A"])
        found = headline_numbers(inflows.volumes, inflows.draws)
        held.append([e.low <= truth <= e.high for e, truth in zip(found, truths, strict=True)])
    # Over 100 records, a true 0.9 has a standard error of 0.03.
    assert np.mean(held, axis=0) == pytest.approx([0.9] * 3, abs=0.08)


def test_luck_alone_leaves_only_the_sampling_error():
    rng = np.random.default_rng(0)
    found = risk(1.0 * (rng.random(4000) < 0.3), rng.standard_normal((4000, 4)))
    assert 0.25 < found.low < found.value < found.high < 0.35


@pytest.mark.parametrize("events", [0, 1, 4, 5, 6, 125, 245, 249, 250])
def test_no_count_of_failures_reads_as_certain(events):
    # The first parameter separates the failures perfectly, and the others are of no use.
    draws = np.c_[norm.ppf((np.arange(250) + 0.5) / 250), np.ones((250, 2))]
    found = risk(1.0 * (np.arange(250) < events), draws[:, [0, 0, 1, 2]])
    assert 0 <= found.low <= found.value <= found.high <= 1
    assert found.high - found.low > 3 / 250  # the rule of three


def test_there_is_no_range_without_draws_or_enough_traces():
    outcomes, draws = np.arange(40.0) % 2, np.arange(40.0)[:, None]
    assert not risk(outcomes, draws).has_range
    assert not risk(np.tile(outcomes, 10), None).has_range


@pytest.mark.parametrize(
    ("estimate", "said"),
    [
        (Estimate(0.274, 0.031, 0.718), "27% (range 3 to 72%)"),
        (Estimate(0, 0, 0.0003), "0% (range 0 to 1%)"),
        (Estimate(0.9996, 0.998, 1), "over 99.9% (range 99 to 100%)"),
        (Estimate(0.996), "99.6%"),
    ],
)
def test_numbers_are_rounded_to_what_is_known(estimate, said):
    assert percent(estimate).replace("\u00a0", " ") == said
