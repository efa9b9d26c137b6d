"""Station series in NetCDF."""

import numpy as np
import pytest

from streamsim_core import StreamSimError, read_record
from streamsim_core.errors import Question
from streamsim_core.readers import read_content
from tests.readers.standard_files import netcdf

DAYS = ("time", [0, 1, 2], {"units": "days since 2001-01-01"})


def test_stations_as_grdc_gives_them(tmp_path):
    path = netcdf(
        tmp_path / "a.nc",
        "NETCDF3_CLASSIC",
        time=("time", [109_937, 109_968], {"units": "days since 1700-01-01 00:00:00"}),
        id=("id", [61, 62], {}),
        runoff_mean=("time id", [[1, 2], [-999, 4]], {"units": "m3 s-1"}),
        flag=("time id", [[0, 1], [1, 0]], {}),
    )
    record = read_record(path)
    assert (record.sites, record.unit, record.step) == (("61", "62"), "m3/s", "monthly")
    assert str(record.start) == "2000-12-01"
    np.testing.assert_array_equal(record.values, [[1, 2], [np.nan, 4]])
    with pytest.raises(StreamSimError, match="cut short"):
        read_content(path.read_bytes().rstrip(b"\0")[:-20])


def test_flow_among_weather_as_caravan_gives_it(tmp_path):
    path = netcdf(
        tmp_path / "a.nc",
        about={"Units": "precipitation: Rain [mm]\nstreamflow: Observed streamflow [mm/d]\n"},
        date=("date", [0, 1, 2], {"units": "days since 2000-02-28", "calendar": "noleap"}),
        gauge_id=("basin", ["camels_01"], {}),
        precipitation=("basin date", [[9, 9, 9]], {}),
        streamflow=("basin date", [[1, -5, 3]], {"missing_value": -5.0}),
    )
    record = read_record(path)
    assert (record.sites, record.unit, str(record.start)) == (("camels_01",), "mm", "2000-02-28")
    np.testing.assert_array_equal(record.values[:, 0], [1, np.nan, np.nan, 3])


def test_hours_become_days_on_the_station_clock(tmp_path):
    time = ("time", range(48), {"units": "hours since 2001-01-01 00:00:00 +10:00"})
    record = read_record(netcdf(tmp_path / "a.nc", time=time, q=("time", range(48), {})))
    assert (str(record.start), record.values[:, 0].tolist()) == ("2001-01-01", [11.5, 35.5])


def test_bounds_place_a_value_stamped_at_its_end(tmp_path):
    path = netcdf(
        tmp_path / "a.nc",
        time=("time", [1, 2], {"units": "months since 2001-01-01", "bounds": "edges"}),
        edges=("time two", [[0, 1], [1, 2]], {}),
        discharge=("time", [1, 2], {}),
    )
    assert str(read_record(path).start) == "2001-01-01"


def test_two_flows_are_a_question(tmp_path):
    flows = {name: ("time", [1, 2, n], {"units": "cfs"}) for n, name in enumerate(["up", "down"])}
    path = netcdf(tmp_path / "a.nc", time=DAYS, **flows)
    with pytest.raises(Question, match='"up" and "down"'):
        read_record(path)
    assert read_record(path, columns="down").values[:, 0].tolist() == [1, 2, 1]


@pytest.mark.parametrize(
    ("variable", "words"),
    [
        (("time", [1, 2, 3], {"units": "m"}), "not a record of flow"),
        (("time y x", np.ones((3, 2, 2)), {"units": "m3/s"}), "grid"),
        (("trace time", np.ones((2, 3)), {"units": "m3/s"}), "ensemble"),
    ],
)
def test_what_is_no_record_is_refused(tmp_path, variable, words):
    with pytest.raises(StreamSimError, match=words):
        read_record(netcdf(tmp_path / "a.nc", time=DAYS, z=variable))
