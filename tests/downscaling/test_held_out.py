"""The distances' errors on years that they were not fitted to."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import ttest_rel

from streamsim_core.downscaling.held_out import can_hold_out, held_out_errors
from streamsim_core.downscaling.library import build_library
from streamsim_core.downscaling.settings import MatchingOptions, SamplingOptions
from tests.downscaling.support import AIR, RAIN


def junes(count, **matching):
    rain = replace(RAIN, values=RAIN.values[: 365 * count - 100])
    return build_library(rain, AIR, MatchingOptions(stations=("Harbour",), **matching))


def test_the_errors_and_margin_agree_with_brute_force():
    library = junes(8, k=5)
    X, rain, years = library.features, library.rain[:, 0], np.repeat(np.arange(8), 29)
    errors = np.empty((2, len(rain)))
    for day, year in enumerate(years):
        fitted = years % 2 != year % 2
        slopes = np.linalg.lstsq(X[fitted] - X[fitted].mean(axis=0), rain[fitted])[0]
        for row, scale in enumerate([1 / X[fitted].std(axis=0), slopes]):
            distances = np.where(years == year, np.inf, np.square((X - X[day]) * scale).sum(axis=1))
            expected = np.average(rain[distances.argsort()[:5]], weights=1 / np.arange(1, 6))
            errors[row, day] = (expected - rain[day]) ** 2
    found = held_out_errors(library, SamplingOptions(iterations=100))
    ours = [found.errors["plain"], found.errors["regression"]]
    assert ours == pytest.approx(errors.mean(axis=1), rel=1e-3)
    low, high = ttest_rel(*errors.reshape(2, 8, 29).mean(axis=2)).confidence_interval()
    assert found.margins["regression"] == pytest.approx((high - low) / 2, rel=1e-2)


def test_each_half_of_the_years_must_stand_alone():
    assert can_hold_out(junes(6))
    assert not can_hold_out(junes(3))
    assert not can_hold_out(junes(6, k=100))
