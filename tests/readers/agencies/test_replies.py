"""What web services say around their values: the statistic, the subject and the station."""

import json

import pytest

from streamsim_core.errors import Question, StreamSimError
from tests.readers.layouts.test_evidence import read
from tests.readers.standard_files import waterml_2

POINTS = [("2001-01-01", 1.5), ("2001-01-02", 2.5)]


def series(name, scale=1):
    rows = [[day, scale * value] for day, value in POINTS]
    return {"ts_name": name, "ts_unitsymbol": "cumec", "columns": "Timestamp,Value", "data": rows}


def test_extremes_are_not_the_flow():
    reply = [series("Day.Min", 0.5), series("Day.Mean"), series("Day.Max", 2)]
    assert read(json.dumps(reply)).values[:, 0].tolist() == [1.5, 2.5]
    with pytest.raises(StreamSimError, match=r"Day\.Max"):
        read(json.dumps(reply[2:]))


def test_minutes_are_not_minima():
    for text in json.dumps(series("15 min")), waterml_2(("Flow 15min", "m3/s", "Const", POINTS)):
        assert read(text).values[:, 0].tolist() == [1.5, 2.5]


def test_a_reply_that_speaks_of_level_makes_a_question():
    rows = [{"day": day, "v": value} for day, value in POINTS]
    text = json.dumps({"about": "Mean water level", "rows": rows})
    with pytest.raises(Question, match="water level"):
        read(text)
    assert read(text, columns="v").values[:, 0].tolist() == [1.5, 2.5]


def test_a_header_names_the_columns():
    text = json.dumps({"header": "date,stage,flow", "values": [[t, 9, v] for t, v in POINTS]})
    assert read(text).values.tolist() == [[1.5], [2.5]]


def test_a_monitoring_point_names_the_site():
    point = '<MonitoringPoint><descriptionReference x:title="Birch"/></MonitoringPoint>'
    text = waterml_2(("Discharge", "m3/s", "Const", POINTS))
    text = text.replace(' x:href="stations/Alder"/>', f">{point}</om:featureOfInterest>")
    assert read(text).sites == ("Birch",)


def test_values_keyed_by_date():
    assert read(json.dumps(dict(POINTS))).values.tolist() == [[1.5], [2.5]]
    record = read(json.dumps({"Alder": dict(POINTS), "Birch": {"2001-01-02": 7, "2001-01-01": 6}}))
    assert (record.sites, record.values.tolist()) == (("Alder", "Birch"), [[1.5, 6], [2.5, 7]])
