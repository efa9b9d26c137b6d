"""Downscaling: the days that are matched, the resampling, its scores, the command and the page."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from streamsim_core import StreamSimError
from streamsim_core.downscaling import scores
from streamsim_core.downscaling.calendar import season_labels
from streamsim_core.downscaling.climate import pair_correlations, spell_lengths
from streamsim_core.downscaling.example import example_tables
from streamsim_core.downscaling.library import AnalogueLibrary, build_library
from streamsim_core.downscaling.period import period_in, recorded_period
from streamsim_core.downscaling.resampling import Realisations, day_ahead, fit_distance, free_run
from streamsim_core.downscaling.settings import MatchingOptions, SamplingOptions
from streamsim_core.downscaling.tables import read_predictors, read_rain
from streamsim_core.estimators.neighbours.distances import DISTANCES
from streamsim_core.readers.options import ReadOptions
from tests.support import record_of, shared, streamsim, write_record

RAIN, AIR = example_tables()
SAMPLING = SamplingOptions(realisations=20, iterations=100)


def daily(values, start="2001-01-01", **more):
    return record_of(values, "daily", start, **more)


def days(*dates):
    return np.array(dates, dtype="M8[D]")


def run_on(library, period=None, sampling=SAMPLING):
    metric = fit_distance("plain", library, sampling.iterations, sampling.seed)
    return free_run(library, metric, period or recorded_period(library), sampling)


@pytest.fixture
def files(tmp_path):
    later = replace(AIR, start=AIR.start + 40 * 365 + 10, values=AIR.values[:400])
    rain = replace(RAIN, sites=("=Harbour", "Airport"), values=RAIN.values[:, :2])
    tables = {"rain": rain, "air": AIR, "later": later}
    return [write_record(tmp_path / f"{name}.csv", table) for name, table in tables.items()]


def test_predictors_line_up_by_date_and_yesterday_never_crosses_a_gap():
    rain = np.column_stack([np.arange(100) % 2 * 0.3, np.full(100, 0.29)])
    rain[50] = np.nan
    air = daily(np.sqrt(np.arange(110)), "2000-12-27")
    library = build_library(daily(rain), air, MatchingOptions((("A", "both"),)))
    kept = np.delete(np.arange(100), [0, 50, 51])
    np.testing.assert_array_equal(library.dates, np.datetime64("2001-01-01") + kept)
    expected = np.column_stack([np.sqrt(kept + 5), np.sqrt(kept + 4), (kept - 1) % 2 / 2])
    np.testing.assert_allclose(library.features, expected)
    assert library.names == ["A", "A, day before", "Yesterday's wet fraction"]
    assert library.notes[0].startswith("Never drawn: 2 of 99 days")
    assert library.notes[1].startswith('Never wet: "B".')


def test_constant_and_duplicated_predictors_are_left_out_with_a_note():
    pressure = AIR.values[:, 0]
    air = daily(np.column_stack([pressure, 100 * pressure, 0 * pressure + 5]), AIR.start)
    library = build_library(RAIN, air, MatchingOptions())
    assert library.names[:-1] == ["A"]
    assert library.notes[1:] == (
        'Left out "B", which repeats "A".',
        'Left out "C", which is constant.',
    )


@pytest.mark.parametrize(
    ("rain", "air", "matching", "message"),
    [
        (RAIN, replace(AIR, start=np.datetime64("2050-06-01")), {}, "no day in common"),
        (replace(RAIN, values=RAIN.values[:400]), AIR, {}, "needs 60 days .* have 58"),
        (replace(RAIN, values=0 * RAIN.values), AIR, {}, "same every day"),
        (RAIN, replace(AIR, values=0 * AIR.values), {}, "Every chosen predictor is constant"),
        (RAIN, AIR, {"months": (1,)}, "no day in the chosen months"),
        (RAIN, AIR, {"predictors": (("Snow", "same"),)}, 'no predictor "Snow"'),
        (RAIN, AIR, {"window": 1, "k": 50}, "only 39 other days"),
        (RAIN, AIR, {"k": 0}, "k must be"),
    ],
)
def test_bad_tables_and_settings(rain, air, matching, message):
    with pytest.raises(StreamSimError, match=message):
        build_library(rain, air, MatchingOptions(**matching))


def test_reading_rain():
    inches = read_rain(b"date,A (in)\n2001-01-01,1\n2001-01-02,0.5\n")
    np.testing.assert_allclose(inches.values[:, 0], [25.4, 12.7])
    with pytest.raises(StreamSimError, match="cannot be negative"):
        read_rain(b"date,A\n2001-01-01,1\n2001-01-02,-0.5\n")
    with pytest.raises(StreamSimError, match="is monthly"):
        read_predictors(b"date,A\n2001-01-01,1\n2001-02-01,2\n2001-03-01,2\n")


def test_a_column_that_the_reader_passes_over_can_be_named():
    content = b"date,sea level,wind\n2001-01-01,1010,3\n2001-01-02,1012,4\n"
    assert read_predictors(content).notes[0].startswith('Not read: "sea level". To use')
    named = read_predictors(content, ReadOptions(columns=("sea level",)))
    assert (named.sites, named.notes) == (("sea level",), ())


def test_neighbours_keep_to_the_season_window_and_are_never_the_day_itself():
    random = np.random.default_rng(0)
    library = build_library(
        daily(random.random(1100)), daily(random.random(1100)), MatchingOptions()
    )
    run = run_on(library)
    apart = (library.dates[run.sources] - run.dates).astype(int)
    within_year = np.abs((apart + 182.6) % 365.25 - 182.6)
    assert 28 < within_year.max() < 32
    assert (apart != 0).all()
    new_year = run.sources[:, run.dates == np.datetime64("2002-01-01")]
    assert set(pd.DatetimeIndex(library.dates[new_year.ravel()]).month) == {12, 1}


def test_a_free_run_follows_its_own_yesterday():
    """Wet and dry days alternate, whatever the predictor says."""
    noise = 0.001 * np.random.default_rng(0).random(100)
    library = build_library(daily(np.arange(100) % 2 * 5), daily(noise), MatchingOptions(k=3))
    wet = library.rain[run_on(library).sources, 0] > 0
    assert (wet[:, 1:] != wet[:, :-1]).all()
    assert 0 < wet[:, 0].mean() < 1


def test_draws_average_to_the_expected_rain_and_more_leave_the_first_unchanged():
    library = build_library(RAIN, AIR, MatchingOptions())
    run, expected = day_ahead(
        library, fit_distance("plain", library, 100, 1), SamplingOptions(1000)
    )
    assert np.abs(library.rain[run.sources].mean(axis=0) - expected).mean() < 0.1
    few = run_on(library, sampling=SamplingOptions(3))
    np.testing.assert_array_equal(few.sources, run_on(library).sources[:3])


def test_another_period_responds_to_its_predictors():
    library = build_library(RAIN, AIR, MatchingOptions())
    stormy = replace(AIR, values=AIR.values - [12, 0, 0, 0])
    period = period_in(stormy, library, is_own=False)
    assert library.rain[run_on(library, period).sources].mean() > 1.5 * library.rain.mean()
    assert '"Pressure (hPa)" is outside its recorded range' in period.notes[0]
    with pytest.raises(StreamSimError, match=r"month that the rain covers \(June\)"):
        period_in(replace(AIR, start=AIR.start + 180), library, is_own=False)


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
    dates = np.datetime64("2001-01-01") + np.array([0, 1, 2, 3, 10, 11, 12])
    rain = np.column_stack([[0, 1, 1, 1, 1, 0.2, 0], np.zeros(7), np.arange(7)])
    assert spell_lengths(rain, dates)[:, :2].T.tolist() == [[2, 1.5, 3, 2], [0, 3.5, 0, 4]]
    np.testing.assert_allclose(pair_correlations(rain), [0, np.corrcoef(rain.T[::2])[0, 1], 0])
    assert season_labels(days("1999-12-05", "2000-01-05")).tolist() == ["1999–00"] * 2


def test_the_command_writes_whole_recorded_days_for_another_period(files, tmp_path):
    rain, air, later = files
    flags = ["--predictor", "Pressure (hPa):both", "--realisations", 3, "--distance", "regression"]
    done = streamsim("downscale", rain, air, *flags, "--future", later, "--out", tmp_path / "o.csv")
    assert "Wrote 3 realisations of 58 days" in done.stdout, done.stderr
    table = pd.read_csv(tmp_path / "o.csv")
    assert list(table) == ["realisation", "date", "source_date", "'=Harbour", "Airport"]
    assert table.date[0] == "2041-06-02"
    np.testing.assert_array_equal(
        table.iloc[:, 3:], pd.read_csv(rain, index_col=0).loc[table.source_date]
    )

    refused = streamsim("downscale", air, rain)
    assert refused.returncode == 2
    assert refused.stderr.startswith("Error: air.csv: Rain cannot be negative")


def test_all_four_distances_on_the_reference_data():
    folder = shared("data", "downscaling")
    flags = ["--compare", "--json", "--iterations", 100, "--realisations", 2]
    done = streamsim("downscale", folder / "rain.csv", folder / "predictors.csv", *flags)
    report = json.loads(done.stdout)
    errors = report["errors"]["Expected amount (mm²)"]
    assert report["days"] == 1784
    assert tuple(errors) == DISTANCES
    # From an independent prototype.
    assert [errors[name] for name in DISTANCES[:3]] == pytest.approx([35.5, 35.4, 35.4], abs=0.05)


def test_the_page_from_the_example_to_a_download_that_matches_the_command(visitor, files, tmp_path):
    rain, air, later = files
    visitor.open("downscale")
    assert "Synthetic example" in visitor.text
    assert {"Median", "Record"} <= set(visitor.charts[0])
    for view in ("Weights", "Errors", "Wet or dry", "Spells", "Correlation"):
        visitor.switch_to(view)
        assert visitor.charts
    visitor.switch_to("Rain")
    visitor.choose("Distance", "Mahalanobis")

    visitor.page.get_by_role("button", name="Your tables").click()
    visitor.upload(air, "downscale-rain")
    assert "Rain cannot be negative" in visitor.text
    for path, role in ((rain, "rain"), (air, "predictors"), (later, "other-period")):
        visitor.upload(path, f"downscale-{role}")
    visitor.page.keyboard.press("Escape")
    visitor.page.get_by_role("button", name="Settings").click()
    visitor.type("Neighbours (k)", 7)
    visitor.page.keyboard.press("Escape")
    visitor.go_to("Data")
    visitor.go_to("Downscale")
    assert "Synthetic" not in visitor.text

    got = visitor.download("Download the realisations", tmp_path / "page.csv")
    flags = ["--distance", "mahalanobis", "--k", 7, "--future", later]
    streamsim("downscale", rain, air, *flags, "--out", tmp_path / "command.csv")
    assert got.read_bytes() == (tmp_path / "command.csv").read_bytes()
