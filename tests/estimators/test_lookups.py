"""Tables built at fit time, each against the exact computation."""

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import RegularGridInterpolator

from streamsim_core.estimators.kernels.gaussian import ConditionalKernel
from streamsim_core.estimators.kernels.slice_table import SliceTable
from streamsim_core.estimators.lookup import BilinearInterpolator, BinSearch, LinearInterpolator
from streamsim_core.estimators.neighbours.ranking import Ranking
from streamsim_core.estimators.neighbours.resampling import Neighbours, rank_weights
from streamsim_core.estimators.neighbours.tables import GridTable, LineTable
from streamsim_core.estimators.scaling import Scaling, squared_distances
from streamsim_core.models.frame.random_streams import GROUP, RandomStreams
from streamsim_core.models.par.marginals import fit_season
from tests.support import record_of, series_of


@pytest.mark.parametrize("count", [1, 2, 40, 3000])
def test_bin_search_and_linear_interpolation_are_numpys(count):
    rng = np.random.default_rng(count)
    edges = np.sort(rng.lognormal(0, 2, count))
    values = np.r_[rng.lognormal(0, 3, 5000), edges, np.nextafter(edges, 0), -5, 1e12]
    heights = rng.normal(size=count)
    np.testing.assert_array_equal(BinSearch(edges)(values), np.searchsorted(edges, values))
    np.testing.assert_allclose(
        LinearInterpolator(edges, heights)(values), np.interp(values, edges, heights), atol=1e-9
    )


def test_bin_search_takes_few_values_or_many_in_any_layout():
    rng = np.random.default_rng(0)
    edges, values = np.sort(rng.normal(size=300)), rng.normal(size=(40, 3, 50))
    for some in (values[:, 1], values.T, values[0, 0]):
        np.testing.assert_array_equal(BinSearch(edges)(some), edges.searchsorted(some))


def skewed(count, spread):
    """Rounding makes ties, and a wide `spread` a flashy river's zeros and lone floods."""
    return Scaling.of(x := np.random.default_rng(count).lognormal(0, spread, (count, 1)).round(1))(
        x
    )


@pytest.mark.parametrize("bandwidth", [0.01, 0.12, 0.4, 2])
@pytest.mark.parametrize(("count", "spread"), [(8, 0.5), (100, 0.4), (127, 2.5), (300, 1)])
def test_tabulated_kernels_pick_the_slice_that_weighing_them_all_does(count, spread, bandwidth):
    rng, points = np.random.default_rng(1), skewed(count, spread)
    queries = np.r_[rng.choice(points, 6000) + rng.normal(0, 0.3, (6000, 1)), [[-50], [50]]]
    uniforms = np.r_[2.0**-54, 1 - 2.0**-53, 2.0**-54, 1 - 2.0**-53, rng.random(5998)]
    kernel = ConditionalKernel(points, rng.normal(size=count), bandwidth)
    weighed = kernel._weighed_slices(kernel._sphering(queries), uniforms)
    np.testing.assert_array_equal(kernel.draw(queries, uniforms)[0], weighed)
    np.testing.assert_array_equal(kernel.draw(queries[:16], uniforms[:16])[0], weighed[:16])


def test_the_slice_table_is_sure_of_most_draws_and_right_in_those():
    rng, points = np.random.default_rng(2), skewed(100, 0.4)[:, 0]
    queries, uniforms = rng.choice(points, 10_000) + rng.normal(0, 0.1, 10_000), rng.random(10_000)
    running = stats.norm.pdf(queries[:, None], points, 0.4).cumsum(axis=1)
    exact = (running < uniforms[:, None] * running[:, -1:]).sum(axis=1)
    slices, unsure = SliceTable(points, 0.4).draw(queries, uniforms)
    assert unsure.mean() < 0.1
    np.testing.assert_array_equal(slices[~unsure], exact[~unsure])


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_a_tabulated_summary_is_that_of_the_neighbours(dimensions):
    rng = np.random.default_rng(dimensions)
    neighbours = Neighbours(rng.normal(size=(50, dimensions)), 7, approximate=True)
    values, ranking = rng.random(50), neighbours.rank(rng.normal(size=(200, dimensions)))
    np.testing.assert_array_equal(
        neighbours.summarised(values.take)(ranking), values[ranking.nearest(7)]
    )


@pytest.mark.parametrize("knots", [2, 30])
def test_bilinear_interpolation_is_scipys(knots):
    rng = np.random.default_rng(knots)
    axes = [np.r_[0, np.sort(rng.random(count - 2)), 1] for count in (knots, 7)]
    table, queries = rng.normal(size=(knots, 7)), np.r_[rng.random((500, 2)), [[0, 1], [1, 0]]]
    np.testing.assert_allclose(
        BilinearInterpolator(axes, table)(queries), RegularGridInterpolator(axes, table)(queries)
    )


@pytest.mark.parametrize("k", [1, 7, 60])
def test_the_line_table_is_exact(k):
    rng = np.random.default_rng(k)
    points, queries = rng.lognormal(size=(60, 1)), rng.normal(1, 3, (4000, 1))
    table = LineTable(points, k)
    found = table.order[table.regions(queries), :k]
    np.testing.assert_array_equal(found, np.argsort(np.abs(queries - points.T), axis=1)[:, :k])


def test_looked_up_draws_break_ties_as_the_exact_ones_do():
    points, rng = np.array([0, 0, 0, 1, 2, 2, 5.0])[:, None], np.random.default_rng(0)
    queries, uniforms = np.full((40_000, 1), 1.5), rng.random((2, 40_000))
    ranks = np.searchsorted(rank_weights(5).cumsum()[:-1], uniforms[0])
    exact = np.bincount(Ranking(queries, points).at(ranks, uniforms[1]), minlength=7) / 40_000
    looked_up = np.bincount(Neighbours(points, 5).draw(queries, *uniforms), minlength=7) / 40_000
    np.testing.assert_allclose(looked_up, exact, atol=0.01)


def test_the_grid_table_finds_nearly_the_same_neighbours():
    raw = np.random.default_rng(0).lognormal(0, [0.8, 0.3], (2100, 2))
    points, queries = np.split(Scaling.of(raw[:100])(raw), [100])
    table, distances = GridTable(points, 10), np.sqrt(squared_distances(queries, points))
    found = np.take_along_axis(distances, table.order[table.regions(queries), :10], axis=1)
    exact = np.sort(distances, axis=1)[:, :10]
    assert np.mean(found <= exact[:, -1:]) > 0.95
    assert np.mean(np.abs(found - exact)) < 0.02


def test_pars_table_is_its_distributions_quantile_function():
    flows = stats.gamma(3).ppf((np.arange(80) + 0.5) / 80)
    season = fit_season(series_of(record_of(flows, "annual")), 0, "gamma3")
    scores = np.linspace(-3, 5, 77)
    exact = season.candidates["gamma3"].value_at(scores)
    np.testing.assert_allclose(season.flows_at(scores), exact, atol=1e-4 * flows.mean())


def test_drawing_ahead_leaves_each_groups_numbers_as_they_were():
    streams = RandomStreams(5, 0, range(2, 4))
    drawn = np.concatenate([streams.uniform(rows) for rows in (1, 100, 100, 400)])
    plain = np.random.default_rng(np.random.SeedSequence(5, spawn_key=(0, 3))).random((601, GROUP))
    np.testing.assert_array_equal(drawn[:, GROUP:], plain)
