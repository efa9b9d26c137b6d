from itertools import groupby

import numpy as np
import pytest

from streamsim_core import StreamSimError, futures
from tests.futures.support import recorded_totals, river_fit, totals
from tests.support import ar1, record_of


def rings_of(values, last=2009):
    return record_of(values, "annual", start=f"{last - len(values) + 1:04}-01")


def dry_spells(traces):
    runs = (groupby(trace < np.median(trace)) for trace in traces)
    return np.array([len(list(run)) for trace in runs for dry, run in trace if dry])


@pytest.mark.parametrize(
    ("kind", "uncertain", "slope"),
    [("monthly", False, 0.8), ("monthly", True, 0.8), ("annual", False, 0), ("basin", False, 0.6)],
)
def test_spells_are_the_rings_and_sizes_the_gauges(kind, uncertain, slope):
    fit, values = river_fit(kind, uncertain), ar1(1000, slope)
    found = totals(futures.tree_rings(fit, rings_of(values)), 96, 300)[..., -1]
    ours, theirs, gauge = dry_spells(found), dry_spells([values]), recorded_totals(fit)[:, -1]
    assert ours.mean() == pytest.approx(theirs.mean(), rel=0.1)
    assert np.mean(ours >= 6) == pytest.approx(np.mean(theirs >= 6), abs=0.03)
    assert found.mean() == pytest.approx(gauge.mean(), rel=0.03)
    assert found.std() == pytest.approx(gauge.std(), rel=0.15)


def test_spells_of_one_length_come_out_that_length():
    values = np.tile(np.repeat([-3.0, 3.0], 7), 30) + np.random.default_rng(0).random(420)
    found = totals(futures.tree_rings(river_fit("annual"), rings_of(values)), 16, 280)[..., 0]
    assert np.mean(dry_spells(found) == 7) > 0.8


def test_a_basin_keeps_its_correlations_and_traces_their_luck():
    fit = river_fit("basin")
    own, found = totals(fit, 96), totals(futures.tree_rings(fit, rings_of(ar1(600, 0.4))), 96)
    between = [np.corrcoef(each.reshape(-1, 3).T) for each in (own, found)]
    assert between[1] == pytest.approx(between[0], abs=0.03)
    assert np.corrcoef(own[..., 2].ravel(), found[..., 2].ravel())[0, 1] > 0.6


def test_a_dry_century_and_the_worst_drought():
    fit, values = river_fit("annual"), ar1(600, 0.3)
    values[100:200] -= 0.7
    values[399:413] = [2, *np.full(12, -2.5), 2]
    gauge, rings = recorded_totals(fit), rings_of(values)
    century = totals(futures.tree_rings(fit, rings, 1510, 1609))
    assert np.mean(century < np.median(gauge)) > 0.6
    replay = futures.tree_rings(fit, rings, worst_drought=True)
    assert "1810 to 1821" in replay.facts[-1]
    found = totals(replay, 50)
    assert found[:, :12].max() < np.quantile(gauge, 0.1) < np.median(found[:, 14:])


def test_agreement_is_shown_and_its_lack_is_a_caution():
    fit, values = river_fit(), ar1(300, 0.3, seed=2)
    gauge = recorded_totals(fit)[:, 0]
    unrelated = futures.tree_rings(fit, rings_of(values))
    assert unrelated.measures["correlation"] == pytest.approx(
        np.corrcoef(values[-60:], gauge)[0, 1]
    )
    assert "hardly agree" in unrelated.cautions[0]
    assert "overlap in 0 years" in futures.tree_rings(fit, rings_of(values, 1900)).cautions[0]
    related = futures.tree_rings(fit, rings_of(np.tile(gauge, 5)))
    assert "correlation of 1.00" in related.facts[0]
    assert not related.cautions


@pytest.mark.parametrize(
    ("rings", "years", "cause"),
    [
        (record_of(ar1(1200)), (), "annual.*monthly"),
        (rings_of(ar1(30)), (), "30 years of tree rings"),
        (rings_of(np.ones(100)), (), "constant"),
        (rings_of(np.c_[ar1(100), ar1(100)]), (), "several series"),
        (rings_of(np.r_[ar1(100), np.nan, ar1(99)]), (), "gap after 1909"),
        (rings_of(ar1(100)), (1200, 1300), "covers 1910 to 2009"),
        ("rings.csv", (), "annual Record"),
    ],
)
def test_bad_rings_are_refused(rings, years, cause):
    with pytest.raises(StreamSimError, match=cause):
        futures.tree_rings(river_fit(), rings, *years)
