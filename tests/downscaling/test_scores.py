"""The evaluation's measures, worked by hand."""

import numpy as np
import pytest

from streamsim_core.downscaling import scores
from streamsim_core.downscaling.calendar import season_labels
from streamsim_core.downscaling.climate import pair_correlations, spell_lengths
from streamsim_core.downscaling.library import AnalogueLibrary
from streamsim_core.downscaling.resampling import Realisations


def days(*dates):
    return np.array(dates, dtype="M8[D]")


def test_scores_worked_by_hand():
    dates = days("2001-01-29", "2001-01-30", "2001-01-31", "2001-02-01", "2001-02-05")
    rain = np.array([[0.0], [4], [2], [1], [0]])
    library = AnalogueLibrary(dates, rain, rain, ("A",), (), 183, 1, ())
    run = Realisations(library, dates, np.array([[4, 2, 3, 0, 1]]))  # 0, 2, 1, 0 and 4 mm
    errors = scores.mean_square_errors(run, rain + 1)
    assert {name: value[0] for name, value in errors.items()} == pytest.approx(
        {
            "Expected amount (mm²)": 1,
            "Daily amount (mm²)": 22 / 5,
            "Daily occurrence": 2 / 5,
            "Month's wettest day (mm²)": (4 + 1) / 2,
            "Under ⅓ wet: amount (mm²)": 16 / 2,
            "Under ⅓ wet: occurrence": 1 / 2,
            "Over ⅔ wet: amount (mm²)": 6 / 3,
            "Over ⅔ wet: occurrence": 1 / 3,
        }
    )
    assert [rate[0] for rate in scores.success_rates(run).values()] == [3 / 5, 1 / 2, 1]
    assert scores.shares_won({"a": np.array([1, 2]), "b": np.array([1, 3])})["a"] == 0.75


def test_spells_end_at_gaps_and_correlations_agree_with_numpy():
    dates = np.datetime64("2001-01-01") + np.array([0, 1, 2, 3, 10, 11, 12], "m8[D]")
    rain = np.column_stack([[0, 1, 1, 1, 1, 0.2, 0], np.zeros(7), np.arange(7)])
    assert spell_lengths(rain, dates)[:, :2].T.tolist() == [[2, 1.5, 3, 2], [0, 3.5, 0, 4]]
    np.testing.assert_allclose(pair_correlations(rain), [0, np.corrcoef(rain.T[::2])[0, 1], 0])
    assert season_labels(days("1999-12-05", "2000-01-05")).tolist() == ["1999–00"] * 2
