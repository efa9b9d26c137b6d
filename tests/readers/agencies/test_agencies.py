"""Agencies' formats: small made-up files, the real samples, and damaged copies."""

import csv
import io
import json

import numpy as np
import pytest

from streamsim_core.errors import Question, StreamSimError
from streamsim_core.readers import read_content, read_path
from streamsim_core.readers.agencies import AGENCIES
from streamsim_core.readers.options import ReadOptions
from tests.readers.agencies.refused_files import REFUSED
from tests.readers.agency_files import FILES, RECLAMATION
from tests.readers.agency_formats import workbook
from tests.support import shared


def as_bytes(content):
    return content if isinstance(content, bytes) else content.encode()


def read(content, **options):
    return read_content(as_bytes(content), ReadOptions(**options))


def assert_reads_as(content, name):
    _, facts, flows, words = FILES[name]
    reading = read(content)
    record = reading.record
    filled = np.flatnonzero(np.isfinite(record.values).any(axis=1))
    assert (reading.layout, record.step, record.unit, str(record.dates[filled[0]])) == facts
    assert record.sites == tuple(flows)
    np.testing.assert_array_equal(record.values[filled[0] : filled[-1] + 1].T, list(flows.values()))
    assert [word for word in words if word not in " ".join(record.notes)] == []


def test_every_format_has_a_file():
    assert {facts[0] for _, facts, _, _ in FILES.values()} == set(AGENCIES) - {"NetCDF"}


@pytest.mark.parametrize("name", FILES)
def test_small_file(name):
    assert_reads_as(FILES[name][0], name)


@pytest.mark.parametrize(("content", "reason"), REFUSED, ids=[reason for _, reason in REFUSED])
def test_refusal_names_its_reason(content, reason):
    with pytest.raises(StreamSimError, match=reason):
        read(content)


@pytest.mark.parametrize(
    "name",
    ["wsc flow and level", "nrfa daily", "cdec daily", "old bom reference station", "api csv"],
)
def test_file_saved_again_by_a_spreadsheet(name):
    rows = list(csv.reader(io.StringIO(FILES[name][0])))
    assert_reads_as(workbook(Sheet1=rows), name)
    width = max(map(len, rows))
    european = [
        [cell.replace(".", ",") for cell in row] + [""] * (width - len(row)) for row in rows
    ]
    csv.writer(text := io.StringIO(), delimiter=";").writerows(european)
    assert_reads_as(text.getvalue().encode("utf-16"), name)


@pytest.mark.parametrize("mark", ".,")
def test_thousands_marks_added_by_a_spreadsheet(mark):
    flows = ["277", *(f"{thousands}{mark}070" for thousands in range(1, 6))]
    lines = [f"2001-01-0{day};{flow};ft^3/s" for day, flow in enumerate(flows, 1)]
    lines.insert(0, "time;value;unit_of_measure")
    assert read("\n".join(lines)).record.values[:, 0].tolist() == [277, *range(1070, 6000, 1000)]
    with pytest.raises(Question, match="thousands"):
        read("\n".join(lines[:3]))


def test_header_settles_the_separator():
    assert_reads_as(FILES["cdec monthly"][0].replace(",", "\t"), "cdec monthly")
    lines = FILES["grdc daily"][0].splitlines()
    assert_reads_as("\n".join(f'"{line}"' for line in lines), "grdc daily")


@pytest.mark.parametrize(
    "name", [name for name, (text, *_) in FILES.items() if str(text).startswith("#")]
)
def test_the_length_of_the_comments_does_not_matter(name):
    comments = "# Revised in 1999, 2004 and later; see the station's history.\n" * 2000
    assert_reads_as(comments + FILES[name][0], name)


def test_ana_with_american_dates():
    content = FILES["ana"][0].replace("01/02/2001", "2/1/2001").replace("01/01/2001", "1/1/2001")
    assert_reads_as(content, "ana")


def test_other_reclamation_sheets():
    gains = read(RECLAMATION, sheet="InterveningNaturalFlow").record
    assert gains.values.tolist() == [[10, -3], [20, 4]]
    years = read(RECLAMATION, sheet="AnnualWYTotalNaturalFlow").record
    assert (years.step, years.unit, str(years.start)) == ("annual", "acre-ft", "1905-10-01")
    assert years.values.tolist() == [[1, 2], [3, 4]]


def test_riverware_asks_for_a_step_it_cannot_tell():
    content = "start_date: 2001-01-31 24:00\nunits: cfs\n1\n2\n"
    with pytest.raises(Question, match="timestep"):
        read(content)
    assert str(read(content, step="daily").record.start) == "2001-01-31"
    assert str(read(content, step="monthly").record.start) == "2001-01-01"


@pytest.mark.parametrize(
    "content",
    [
        "date,flow\n2001-01-01,1\n2001-01-02,2\n",
        "date,id,value\n2001-01-01,A,1\n2001-01-02,A,2\n",
        "agency_cd,site_no,Date,Flow\nUSGS,A,2001-01-01,1\nUSGS,A,2001-01-02,2\n",
        workbook(Cover=[], Flows=[["date", "flow"], ["2001-01-01", 1], ["2001-01-02", 2]]),
    ],
    ids=["wide", "long", "from R", "empty first sheet"],
)
def test_plain_tables_are_no_agency(content):
    assert read(content).layout not in AGENCIES


def test_real_samples():
    samples = json.loads(shared("data", "formats", "expected.json").read_text())
    samples = [sample for sample in samples if not sample["file"].startswith("year_by_month")]
    assert len(samples) == 23
    for sample in samples:
        reading = read_path(shared("data", "formats", sample["file"]))
        record = reading.record
        assert reading.layout in AGENCIES
        column = [name.startswith(sample["site"]) for name in record.sites]
        values = record.values[:, np.argmax(column)]
        valid = np.flatnonzero(np.isfinite(values))
        found = {
            "step": record.step,
            "unit": record.unit,
            "sites": len(record.sites),
            "first": str(record.dates[valid[0]]),
            "last": str(record.dates[valid[-1]]),
            "valid": len(valid),
            "missing": valid[-1] - valid[0] + 1 - len(valid),
            "mean": pytest.approx(values[valid].mean(), abs=1e-6),
        }
        unit = "unknown" if "degC" in sample["unit"] else sample["unit"].removesuffix("/month")
        assert sample | found == sample | {"unit": unit}
