"""Months shared out among days, and the days on their way out."""

import calendar
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from streamsim_core import MODELS, StreamSimError, write_ensemble
from streamsim_core.daily import disaggregation
from streamsim_core.daily.disaggregation import Disaggregator, check_daily_size
from streamsim_core.daily.troughs import lifted
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.site_series import site_series
from streamsim_core.diagnostics.statistics import daily
from streamsim_core.examples import example_record
from tests.support import record_of, run_command, seasonal_flows, write_record

MONTH = ["trace", "year", "month"]
START = np.datetime64("2001-01")


@cache
def delaware():
    return example_record("Delaware basin").select(last_year=2024)


def ensemble_of(record, traces=3, years=5):
    return MODELS["par"]().fit(record).simulate(traces, years)


def table_of(ensemble, record, folder, **options):
    write_ensemble(ensemble, folder / "days.csv", daily=record, **options)
    return pd.read_csv(folder / "days.csv")


def days_of(record, flows, seed=1):
    monthly = flows.reshape(len(flows), -1, flows.shape[-1])
    return np.concatenate(list(Disaggregator(record).blocks([monthly], START, seed)))


def assert_months_kept(table, ensemble, how="mean"):
    months = table.groupby(MONTH, sort=False)[list(ensemble.sites)].agg(how)
    np.testing.assert_allclose(months, ensemble.flows.reshape(months.shape), rtol=1e-12)


@pytest.mark.parametrize(
    ("unit", "how", "year_start", "first_year"),
    [("ft3/s", "mean", 1, None), ("acre-ft", "sum", 10, 2098), ("hm3", "sum", 2, 1999)],
)
@pytest.mark.slow
def test_months_keep_their_volume_and_their_true_length(
    tmp_path, unit, how, year_start, first_year
):
    ensemble = ensemble_of(delaware().select(unit=unit, year_start=year_start))
    table = table_of(ensemble, delaware(), tmp_path, first_year=first_year)
    assert list(table.columns) == [*MONTH, "day", *ensemble.sites]
    assert_months_kept(table, ensemble, how)
    assert table.to_numpy().min() > 0
    for (_, year, month), days in table.groupby(MONTH)["day"]:
        length = calendar.monthrange(year - (1 < year_start <= month), month)[1]
        assert list(days) == list(range(1, length + 1))


def test_volumes_agree_with_the_monthly_export_of_the_same_calendar(tmp_path):
    ensemble, options = ensemble_of(delaware()), {"unit": "acre-ft", "first_year": 2023}
    days = table_of(ensemble, delaware(), tmp_path, **options).drop(columns="day")
    months = table_of(ensemble, None, tmp_path, **options).set_index(MONTH)
    np.testing.assert_allclose(days.groupby(MONTH).sum(), months, rtol=1e-12)


@pytest.mark.slow
def test_days_depend_on_the_seed_but_not_on_other_traces_blocks_or_the_unit(monkeypatch):
    record, flows = delaware(), ensemble_of(delaware(), 7).flows
    days = days_of(record, flows)
    assert not np.allclose(days_of(record, flows, seed=2), days)
    np.testing.assert_array_equal(days_of(record, flows[:2]), days[:2])
    scaled = days_of(replace(record, values=record.values * 0.37), flows * 0.37)
    np.testing.assert_allclose(scaled, days * 0.37, rtol=1e-9)
    monkeypatch.setattr(disaggregation, "_VALUES_PER_BLOCK", 1)
    np.testing.assert_array_equal(days_of(record, flows), days)


def test_every_site_takes_the_same_recorded_period(monkeypatch):
    monkeypatch.setattr(disaggregation, "lifted", lambda flows, *_: flows)
    record = delaware()
    days = days_of(record, ensemble_of(record, 1, 1).flows)[0]
    # Away from its ends and troughs a month is only scaled, so its logarithms follow the donor's.
    recorded = np.lib.stride_tricks.sliding_window_view(
        np.diff(np.log(record.values), axis=0), 12, axis=0
    )
    for first in (0, 31, 90, 334):
        changes = np.diff(np.log(days[first + 7 : first + 20]), axis=0).T
        misfit = np.abs(recorded - changes).max(axis=(1, 2))
        assert misfit.min() < 1e-9
        assert abs((record.dates[misfit.argmin()].item().timetuple().tm_yday - 8) - first) <= 7


@pytest.mark.parametrize("site", [0, 3])
def test_recorded_months_get_lifelike_days_from_the_other_half_of_the_record(site):
    seen, unseen = delaware().select(last_year=1984), delaware().select(first_year=1985)
    months = np.stack([series.flows for series in site_series(unseen)], axis=2)
    ensemble = Ensemble(np.stack([months] * 5), seen.sites, seen.unit, 1, "record")
    ours, theirs = daily.simulated_days(ensemble, seen, site), daily.recorded_days(unseen, site)

    def ratios(statistic, shares, against=theirs):
        return np.quantile(statistic(ours), shares) / np.nanquantile(statistic(against), shares)

    donors = daily.recorded_days(seen, site)
    assert ratios(daily.month_end_changes, [0.5, 0.75, 0.95], donors).max() < 1.25
    assert ratios(lambda days: days.flows, [0.05, 0.5, 0.95]) == pytest.approx(1, abs=0.1)
    assert ratios(daily.seven_day_lows, 0.5) == pytest.approx(1, abs=0.25)
    assert ratios(daily.annual_peaks, 0.5) == pytest.approx(1, abs=0.25)


def test_troughs_rise_towards_the_lowest_nearby_month_and_volumes_stay():
    flows, means = np.array([[[1.0, 7, 0, 32]]]), np.array([[[4.0, 16]]])
    found = lifted(flows, means, np.array([0, 2, 4]), np.array([0.5]))
    np.testing.assert_allclose(found[0, 0], [2 * 8 / 9, 7 * 8 / 9, 0, 32])


@pytest.mark.slow
def test_the_default_models_days_keep_the_seven_day_lows():
    record = delaware().select(sites=["01440000"])
    ours = daily.simulated_days(MODELS["multiscale"]().fit(record).simulate(32), record, 0)
    lows = [daily.seven_day_lows(days).mean() for days in (ours, daily.recorded_days(record, 0))]
    assert lows[0] == pytest.approx(lows[1], rel=0.05)


def test_dry_donors_gaps_and_negative_months(tmp_path):
    values = delaware().values[:7305, :3].copy()
    values[:, 0] = np.maximum(values[:, 0] - 150, 0)
    values[:, 1] = 0
    values[(delaware().dates[:7305].astype("M8[M]").astype(int) % 12 + 1) // 3 == 2] = 0
    values[::25, 2] = values[1000:1400] = np.nan
    record = record_of(values, "daily", "1945-01-01")
    flows = np.random.default_rng(0).lognormal(3, 3, (4, 6, 12, 3))
    flows[flows < 2] = 0
    flows[0, 0, 4, 0] = -5
    ensemble = Ensemble(flows, record.sites, record.unit, 1, "wild")
    table = table_of(ensemble, record, tmp_path)
    assert_months_kept(table, ensemble)
    assert table.notna().all(axis=None)
    assert table.to_numpy()[table.to_numpy() < 0].tolist() == [-5] * 31


def test_statistics_agree_with_pandas():
    record = delaware().select(first_year=2000, year_start=10)
    days, flows = daily.recorded_days(record, 0), pd.Series(record.values[:, 0], record.dates)
    years = flows["1999-10":"2024-09"].resample("YE-SEP")
    np.testing.assert_allclose(daily.annual_peaks(days)[0], years.max())
    lows = years.apply(lambda year: year.rolling(7).mean().min())
    np.testing.assert_allclose(daily.seven_day_lows(days)[0], lows)
    steps = (100 * flows.diff().abs() / flows.rolling(2).mean())[flows.index.day == 1]
    np.testing.assert_allclose(daily.month_end_changes(days)[0], steps[1:])


@pytest.mark.parametrize(
    ("name", "format"),
    [("a.xlsx", None), ("a.parquet", None), ("a.nc", None), ("a", "riverware"), ("a", "pywr")],
)
@pytest.mark.slow
def test_other_formats_carry_the_days(tmp_path, name, format):
    ensemble, path = ensemble_of(delaware(), 2, 4), tmp_path / name
    write_ensemble(ensemble, path, format=format, daily=delaware())
    expected = table_of(ensemble, delaware(), tmp_path).query("trace == 2").iloc[:, 4]
    if format == "riverware":
        found = np.loadtxt(next(path.glob("trace2/Flat*")), skiprows=4)
    elif format == "pywr":
        found = pd.read_csv(next(path.glob("Flat*")))["trace 2"] * 43_560 / 86_400
    elif name == "a.nc":
        found = pytest.importorskip("xarray").load_dataset(path)["flow"].sel(trace=2)[:, 0]
    elif name == "a.xlsx":
        found = pd.read_excel(path, engine="openpyxl").iloc[:, 4]
    else:
        found = pd.read_parquet(path).query("trace == 2").iloc[:, 4]
    np.testing.assert_allclose(found, expected)


def test_refusals_name_the_way_out(tmp_path):
    ensemble = ensemble_of(delaware(), 1, 1)
    for record, message in [
        (delaware().select(last_year=1947), "need 5 years in which January"),
        (delaware().select(sites=["01440000"]), "There is no site"),
        (True, "takes the daily record"),
    ]:
        with pytest.raises(StreamSimError, match=message):
            table_of(ensemble, record, tmp_path)
    with pytest.raises(StreamSimError, match="at most 13,661 years"):
        check_daily_size(1, 20_000, 4)
    with pytest.raises(StreamSimError, match="at most 13,661 traces"):
        check_daily_size(20_000, 100, 4)


@pytest.mark.slow
def test_the_command_writes_what_python_does_and_refuses_a_monthly_record(tmp_path):
    record, out = delaware().select(first_year=2005), tmp_path / "out.csv"
    flags = ["--model", "par", "--traces", 3, "--years", 5, "--daily", "--out", out]
    source = write_record(tmp_path / "daily.csv", record)
    done = run_command("simulate", source, "--unit", "cfs", *flags)
    assert "Wrote 3 daily traces of 5 years" in done.stdout
    np.testing.assert_allclose(pd.read_csv(out), table_of(ensemble_of(record), record, tmp_path))
    done = run_command("simulate", write_record(source, record_of(seasonal_flows())), *flags)
    assert done.returncode == 2
    assert "need a daily record, and this one is monthly" in done.stderr
