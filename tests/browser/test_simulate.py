"""The Simulate page in Chromium: formats and daily flows."""

import numpy as np
import pandas as pd
import xarray as xr
from numpy.testing import assert_array_equal

MONTH = ["trace", "year", "month"]


def test_the_page_downloads_in_the_chosen_format(visitor, tmp_path):
    visitor.open("simulate").type("Traces", 3)
    table = pd.read_csv(visitor.download("Download the flows", tmp_path / "e.csv"))
    visitor.page.get_by_role("button", name="as CSV").click()
    visitor.type("First year", 2250)
    visitor.choose("Format", "NetCDF")
    path = visitor.download("Download the flows", tmp_path / "e.nc")
    data = xr.load_dataset(path, decode_times=False)
    assert data.time.units == "days since 2250-01-01"
    assert_array_equal(data.flow.values.ravel(), table.iloc[:, 3])


def test_a_visitor_gets_100_daily_traces_at_four_gauges(visitor, tmp_path):
    visitor.open()
    for gauge in ("Port Jervis", "Montague", "Trenton"):
        visitor.choose("Sites", gauge)
    visitor.go_to("Simulate")
    visitor.type("Years", 4)
    visitor.type("Traces", 100)
    months = pd.read_csv(visitor.download("Download the flows", tmp_path / "months.csv"))
    visitor.switch_to("Days")
    assert visitor.charts == [["A recorded year", "Simulated"]]
    days = pd.read_csv(visitor.download("Download the days", tmp_path / "days.csv"))
    assert days.shape == (100 * 1461, 8)
    means = days.drop(columns="day").groupby(MONTH).mean()
    np.testing.assert_allclose(means, months.set_index(MONTH), rtol=1e-9)
    for check in ("Flow duration", "7-day lows", "Annual peaks", "Month ends"):
        visitor.switch_to(check)
        assert {"Median", "Record"} <= set(visitor.charts[0])
