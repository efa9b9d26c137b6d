"""Each resampled flow's source year, against the record that it was copied from."""

import numpy as np
import pandas as pd
import pytest

from streamsim_core import MODELS, StreamSimError, write_ensemble
from streamsim_core.data.site_series import site_series
from streamsim_core.models.frame import fit as fit_module
from tests.models.support import basin, flashy_river, regulated_river, short_river
from tests.support import record_of, run_command, seasonal_flows, write_record


def staggered_basin():
    flows = basin()
    flows[:40, 1] = flows[300:303, 2] = np.nan
    return record_of(flows).select(year_start=10)


RECORDS = {
    "flashy": flashy_river,
    "regulated": regulated_river,
    "short": short_river,
    "annual": lambda: record_of(seasonal_flows(3), "annual"),
    "basin": staggered_basin,
    "negative": lambda: record_of(basin(offset=150)),
}


@pytest.mark.parametrize("kind", RECORDS)
@pytest.mark.parametrize("together", ["auto", "independent"])
@pytest.mark.parametrize("name", ["knn", "ism"])
def test_every_flow_is_the_one_recorded_in_its_source_year(name, together, kind):
    record = RECORDS[kind]()
    ensemble = MODELS[name](basin=together).fit(record).simulate(20, 15)
    for site, series in enumerate(site_series(record)):
        rows = ensemble.source_years[..., site] - series.first_year
        assert rows.min() >= 0
        recorded = series.flows[rows, np.arange(series.seasons.count)]
        np.testing.assert_allclose(ensemble.flows[..., site], recorded, rtol=1e-12)


def test_equal_flows_are_traced_to_the_year_that_was_drawn():
    """Every other year is 5, so only the flow before it tells which of them k = 1 must take."""
    values = np.c_[10.0 + np.arange(20), np.full(20, 5.0)].ravel()
    ensemble = MODELS["knn"](k=1).fit(record_of(values, "annual")).simulate(20, 30)
    flows, years = ensemble.flows[:, :, 0, 0], ensemble.source_years[:, :, 0, 0]
    tied = flows[:, 1:] == 5
    assert len(np.unique(years[:, 1:][tied])) > 10
    np.testing.assert_array_equal(years[:, 1:][tied], years[:, :-1][tied] + 1)


def test_a_constant_month_comes_from_all_its_recorded_years():
    flows = seasonal_flows(20)
    flows[6::12], flows[6] = 0, np.nan
    years = MODELS["knn"]().fit(record_of(flows)).simulate(30).source_years
    assert set(years[:, :, 6].ravel()) == set(range(1951, 1970))


@pytest.mark.parametrize(("suffix", "read"), [("csv", pd.read_csv), ("parquet", pd.read_parquet)])
def test_the_columns_are_added_at_the_end_and_no_unit_touches_them(tmp_path, suffix, read):
    ensemble = MODELS["knn"]().fit(record_of(basin(), unit="m3/s")).simulate(3, 4)
    for wanted in (False, True):
        write_ensemble(ensemble, tmp_path / f"{wanted}.{suffix}", unit="hm3", source_years=wanted)
    plain, sourced = (read(tmp_path / f"{wanted}.{suffix}") for wanted in (False, True))
    assert list(plain) == ["trace", "year", "month", "A", "B", "C"]
    assert list(sourced) == [*plain, "A_source_year", "B_source_year", "C_source_year"]
    pd.testing.assert_frame_equal(sourced[list(plain)], plain)
    assert (sourced.dtypes.iloc[6:] == np.int64).all()
    np.testing.assert_array_equal(sourced.iloc[:, 6:], ensemble.source_years.reshape(-1, 3))


@pytest.mark.slow
def test_the_command_writes_them_for_a_run_made_in_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(fit_module, "_PART_VALUES", 1)
    flows = seasonal_flows(20)
    path, out = write_record(tmp_path / "river.csv", record_of(flows)), tmp_path / "out.csv"
    asked = ("simulate", path, "--traces", 40, "--years", 2, "--source-years", "--out", out)
    refused = run_command(*asked, "--model", "par")
    assert (refused.returncode, out.exists()) == (2, False)
    assert "no source year" in refused.stderr
    assert run_command(*asked, "--model", "knn").returncode == 0
    table = pd.read_csv(out)
    assert len(table) == 40 * 2 * 12
    np.testing.assert_allclose(table.A, flows[12 * (table.A_source_year - 1950) + table.month - 1])


@pytest.mark.parametrize(
    ("name", "settings", "file", "message"),
    [
        ("par", {}, "a.csv", "not copies.*Use knn or ism"),
        ("kirsch", {}, "a.csv", "not copies"),
        ("knn", {"record_uncertainty": True}, "a.csv", "Record uncertainty rescales"),
        ("knn", {"basin": "total"}, "a.csv", "leave basin at auto"),
        ("ism", {"basin": "index"}, "a.csv", "leave basin at auto"),
        ("knn", {}, "a.xlsx", "Excel has no column for source years"),
    ],
)
def test_what_has_no_source_year_is_refused(tmp_path, name, settings, file, message):
    ensemble = MODELS[name](**settings).fit(record_of(basin()[:240, :2])).simulate(2, 2)
    with pytest.raises(StreamSimError, match=message):
        write_ensemble(ensemble, tmp_path / file, source_years=True)
    assert not list(tmp_path.iterdir())


def test_days_have_no_source_year(tmp_path):
    record = record_of(np.random.default_rng(0).gamma(2, size=4400), "daily", "1950-01-01")
    ensemble = MODELS["ism"]().fit(record).simulate(2, 2)
    with pytest.raises(StreamSimError, match="Days are scaled"):
        write_ensemble(ensemble, tmp_path / "a.csv", daily=record, source_years=True)
