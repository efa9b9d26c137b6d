"""Every export is read back by the program, or the library, that it is meant for."""

import json
import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pyarrow.parquet
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

from streamsim_core import StreamSimError, write_ensemble
from streamsim_core.exports import write_blocks
from streamsim_core.exports.base import ExportLayout
from streamsim_core.exports.plan import plan_export
from streamsim_core.exports.registry import FORMATS
from streamsim_core.exports.timeline import Timeline
from tests.exports.ensembles import FACTS, SEED, SITES, by_step, ensemble_of, written

STEMS = ["1_1", "b_x_b", "a_b", "x", "Iguacu"]
RUN_PYWR = """
import json, sys
from pywr.model import Model

def run(path):
    model = Model.load(path)
    model.run()
    periods = model.timestepper.datetime_index
    flows = {recorder.name: recorder.data.T.tolist() for recorder in model.recorders}
    return {"start": str(periods[0].start_time.date()), "flows": flows}

print(json.dumps([run(path) for path in sys.argv[1:]]))
"""


def month_lengths(start, count):
    return pd.period_range(start, periods=count, freq="M").days_in_month.to_numpy()


def write_days(name, path):
    """Two traces of 28 February to 1 March 2024, one block each."""
    days, flows = np.arange("2024-02-28", "2024-03-02", dtype="M8[D]"), np.arange(1.0, 7)
    labels = {"year": np.full(3, 2024), "month": np.array([2, 2, 3]), "day": np.array([28, 29, 1])}
    layout = ExportLayout(
        Timeline("day", days, days + np.timedelta64(1, "D"), np.ones(3), labels),
        2,
        ("day",),
        "acre-ft",
    )
    plan = plan_export(FORMATS[name], layout, None)
    write_blocks(plan, iter(flows.reshape(2, 1, 3, 1)), {"model": "knn"}, path)
    return path


def test_csv_has_a_header_and_then_only_numbers(tmp_path):
    ensemble = ensemble_of(sites=("=1+1", "year", "day"))
    path = written(ensemble, tmp_path / "e.csv")
    assert path.read_text().startswith("trace,year,month,'=1+1,year_flow,day\n1,1,10,")
    assert_array_equal(pd.read_csv(path).iloc[:, 3:], ensemble.flows.reshape(-1, 3))


def test_parquet(tmp_path):
    ensemble = ensemble_of()
    table = pyarrow.parquet.read_table(path := written(ensemble, tmp_path / "e.parquet"))
    assert table.column_names == ["trace", "year", "month", *SITES]
    assert_array_equal(table.to_pandas(), pd.read_csv(written(ensemble, tmp_path / "e.csv")))
    about = json.loads(table.schema.metadata[b"streamsim"])
    assert about.items() >= {**FACTS, "unit": "m3/s"}.items()
    assert pd.read_parquet(path).attrs == about


def test_excel(tmp_path):
    sites = (*SITES, "about", "A" * 40, "a" * 41, "<r>&</r>")
    ensemble = ensemble_of(sites=sites)
    book = openpyxl.load_workbook(written(ensemble, tmp_path / "e.xlsx", first_year=2300))
    *sheets, about = book.worksheets
    for site, sheet in enumerate(sheets):
        header, *rows = sheet.values
        assert header[:3] == ("year", "month", "trace 1 (m³/s)")
        assert (rows[0][:2], rows[-1][:2]) == ((2300, 10), (2303, 9))
        assert_allclose(np.array(rows)[:, 2:].T, by_step(ensemble)[..., site], rtol=1e-15)
    facts = dict(about.values)
    assert tuple(facts[f"sheet {sheet.title}"].strip() for sheet in sheets) == sites
    assert (facts["unit"], facts["seed"], facts["settings"]) == ("m3/s", str(SEED), '{"k": 7}')
    assert {cell.data_type for row in about for cell in row} == {"s"}


def test_netcdf(tmp_path):
    ensemble = ensemble_of()
    data = xr.load_dataset(written(ensemble, tmp_path / "e.nc", first_year=2024))
    assert_array_equal(data.flow.transpose("trace", "time", "site"), by_step(ensemble))
    assert tuple(data.flow.site_name.values) == SITES
    edges = pd.date_range("2023-10-01", periods=49, freq="MS")
    assert_array_equal(data.time, edges[:-1])
    assert_array_equal(data.time_bounds[:, 1], edges[1:])
    assert (data.flow.units, data.flow.cell_methods) == ("m3 s-1", "time: mean")
    assert (data.model, int(data.seed), json.loads(data.settings)) == ("knn", SEED, {"k": 7})


def test_netcdf_runs_past_2262_and_9999(tmp_path):
    ensemble = ensemble_of(1, 10_000, 1, ("A",), "hm3", 1)
    times = xr.coders.CFDatetimeCoder(use_cftime=True)
    data = xr.load_dataset(written(ensemble, tmp_path / "e.nc"), decode_times=times)
    assert_array_equal(data.time.dt.year, np.arange(2001, 12_001))
    assert_array_equal(data.flow, by_step(ensemble))
    assert data.flow.cell_methods == "time: sum"


def test_riverware(tmp_path):
    ensemble = ensemble_of(unit="kaf")
    folder = written(ensemble, tmp_path / "traces", format="riverware", first_year=2018)
    header = ["start_date: 2017-10-31 24:00", "timestep: 1 MONTH", "units: acre-ft/month"]
    for trace, site in np.ndindex(3, len(SITES)):
        lines = (folder / f"trace{trace + 1}/{STEMS[site]}.Inflow").read_text().splitlines()
        assert lines[:4] == [*header, "scale: 1"]
        assert_allclose(np.array(lines[4:], float), 1000 * by_step(ensemble)[trace, :, site])
    about = json.loads((folder / "about.json").read_text())
    assert about.items() >= FACTS.items()
    assert tuple(about["sites"].values()) == SITES
    control = (folder / "inflows.control").read_text().splitlines()
    assert [line.split(":")[0] for line in control] == list(about["sites"])
    assert list(tmp_path.iterdir()) == [folder]


@pytest.mark.parametrize("name", ["riverware", "pywr"])
def test_a_zip_holds_what_the_folder_does(tmp_path, name):
    folder = written(ensemble_of(), tmp_path / "e", format=name)
    with zipfile.ZipFile(written(ensemble_of(), tmp_path / "e.zip", format=name)) as archive:
        zipped = {f.filename: archive.read(f) for f in archive.infolist() if not f.is_dir()}
    files = [file for file in folder.rglob("*") if file.is_file()]
    assert zipped == {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


@pytest.mark.slow
def test_pywr_runs_the_model_and_delivers_the_flows(tmp_path):
    if not (python := os.environ.get("STREAMSIM_PYWR_PYTHON")):
        pytest.skip("needs Pywr: run `make pywr`, and set STREAMSIM_PYWR_PYTHON to its Python")
    rates, volumes = ensemble_of(), ensemble_of(1, 583, 12, ("A",), "acre-ft", 1)
    annual = ensemble_of(2, 4, 1, ("A",), "ML")
    annual = replace(annual, flows=annual.flows - np.median(annual.flows))
    folders = [
        written(rates, tmp_path / "rates", format="pywr", unit="ML/day"),
        written(volumes, tmp_path / "volumes", format="pywr"),
        written(annual, tmp_path / "annual", format="pywr", first_year=2257),
        write_days("pywr", tmp_path / "daily"),
    ]
    command = [python, "-c", RUN_PYWR, *(folder / "model.json" for folder in folders)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    runs = json.loads(done.stdout)
    starts = ["2000-10-01", "1678-01-01", "2256-10-01", "2024-02-28"]
    assert [run["start"] for run in runs] == starts
    flows = [np.stack(list(run["flows"].values()), axis=-1) for run in runs]
    by_site = np.stack([runs[0]["flows"][f"{stem} outflow"] for stem in STEMS], axis=-1)
    assert_allclose(by_site, 86.4 * by_step(rates), rtol=1e-12)
    assert_allclose(flows[1] * month_lengths("1678-01", 583 * 12)[:, None], by_step(volumes))
    assert_allclose(flows[2] * np.c_[[365, 365, 365, 366]], by_step(annual).clip(0))
    assert flows[3].ravel().tolist() == [1, 2, 3, 4, 5, 6]
    about = json.loads((folders[0] / "model.json").read_text())["metadata"]["streamsim"]
    assert about.items() >= {**FACTS, "unit": "ML/day"}.items()


@pytest.mark.parametrize(
    ("seasons", "first_year", "unit", "interval", "kind", "first", "last"),
    [
        (12, 2260, "ft3/s", "1Month", ("CFS", "PER-AVER"), (2259, 11), (2263, 10)),
        (1, 9896, "acre-ft", "1Year", ("AC-FT", "PER-CUM"), (9896, 10), (9899, 10)),
        (1, 1001, "unknown", "1Year", ("UNKNOWN", "PER-AVER"), (1001, 10), (1004, 10)),
    ],
)
def test_dss(tmp_path, hecdss, seasons, first_year, unit, interval, kind, first, last):
    ensemble = ensemble_of(seasons=seasons, unit=unit)
    with hecdss.HecDss(str(written(ensemble, tmp_path / "e.dss", first_year=first_year))) as file:
        for trace, site in np.ndindex(3, len(SITES)):
            series = file.get(f"/STREAMSIM/{STEMS[site]}/FLOW//{interval}/C:{trace + 1:06}|KNN/")
            assert_array_equal(series.values, by_step(ensemble)[trace, :, site])
        about = json.loads(file.get("/STREAMSIM//ABOUT////").text)
    assert (series.units, series.data_type) == kind
    assert (series.times[0], series.times[-1]) == (datetime(*first, 1), datetime(*last, 1))
    assert about.items() >= {**FACTS, "sites": dict(zip(STEMS, SITES, strict=True))}.items()


def test_dss_stamps_a_day_at_its_end(tmp_path, hecdss):
    with hecdss.HecDss(str(write_days("dss", tmp_path / "e.dss"))) as file:
        series = file.get("/STREAMSIM/day/FLOW//1Day/C:000002|KNN/")
    assert (series.times[0], series.values.tolist()) == (datetime(2024, 2, 29), [4, 5, 6])


def test_dss_without_its_package_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "hecdss", None)
    with pytest.raises(StreamSimError, match="pip install hecdss"):
        write_ensemble(ensemble_of(), tmp_path / "e.dss")


def test_the_writers_take_days_in_blocks(tmp_path):
    table = pd.read_csv(write_days("csv", tmp_path / "e.csv"))
    assert list(table) == ["trace", "year", "month", "day", "day_flow"]
    assert table.iloc[4].tolist() == [2, 2024, 2, 29, 5]
    assert_array_equal(pd.read_parquet(write_days("parquet", tmp_path / "e.parquet")), table)
    sheet = openpyxl.load_workbook(write_days("excel", tmp_path / "e.xlsx")).worksheets[0]
    assert list(sheet.values)[2] == (2024, 2, 29, 2, 5)
    data = xr.load_dataset(write_days("netcdf", tmp_path / "e.nc"))
    assert data.flow.sel(trace=2, time="2024-02-29").item() == 5
    text = (write_days("riverware", tmp_path / "e") / "trace2/day.Inflow").read_text()
    assert text.startswith("start_date: 2024-02-28 24:00\ntimestep: 1 DAY\nunits: acre-ft/day\n")
