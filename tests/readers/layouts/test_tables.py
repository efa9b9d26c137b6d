"""The general table reader: what it understands, what it asks, and what it refuses."""

import io
import json

import numpy as np
import openpyxl
import pytest

from streamsim_core import StreamSimError, read_record
from streamsim_core.errors import Question
from streamsim_core.readers import read_content, sparse_sheets, table
from streamsim_core.readers.options import ReadOptions
from tests.support import run_command, shared


@pytest.mark.parametrize(
    ("dates", "step", "start"),
    [
        (["2000-02-28", "2000-02-29", "2000-03-02"], "daily", "2000-02-28"),
        (["2000-01-01", "2000-02-01", "2000-04-01"], "monthly", "2000-01-01"),
        (["2000-01-31", "2000-02-29", "2000-04-30"], "monthly", "2000-01-01"),
        (["0762-01-01", "0763-01-01", "0765-01-01"], "annual", "0762-01-01"),
        (["2000-09-30", "2001-09-30", "2003-09-30"], "annual", "1999-10-01"),
        (["2000", "2001", "2003"], "annual", "2000-01-01"),
    ],
)
def test_steps_and_missing_rows(dates, step, start):
    rows = [f"{date},{value}" for date, value in zip(dates, (1, -2, 4), strict=True)]
    record = read_content("\n".join(["date,A", *reversed(rows)]).encode()).record
    assert (record.step, str(record.start), record.unit) == (step, start, "unknown")
    np.testing.assert_array_equal(record.values[:, 0], [1, -2, np.nan, 4])


def test_a_repeated_row_counts_once():
    record = read_content(b"date,A\n2000-01-01,1\n2000-01-01,1\n2000-02-01,2\n").record
    assert record.values.tolist() == [[1], [2]]
    assert "1 repeated value" in record.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "binary"),
        (b"date,A\n", "no data"),
        (b"date,A\n2000-01-01,1\n2000-02-01,12x4\n", r'Line 3, column "A": "12x4"'),
        (b"date,A\n2000-01-01,1\n2000-02-01,inf\n", '"inf"'),
        (b"date,A\n2000-01-01,1\n2000-02-30,2\n", '"2000-02-30"'),
        (b"date,A\n2000-01-01,1\n2000-01-01,2\n2000-02-01,2\n", "duplicate.*2000-01-01"),
        (b"date,A\n2000-01-01,1\n2000-04-01,2\n2000-07-01,2\n", "91 days apart"),
        (b"date,A,A\n2000-01-01,1,2\n2000-02-01,2,3\n", 'named "A"'),
    ],
)
def test_bad_files(content, message):
    with pytest.raises(StreamSimError, match=message):
        read_content(content)


def test_a_missing_file(tmp_path):
    with pytest.raises(StreamSimError, match="No such file"):
        read_record(tmp_path / "absent.csv")


def read(text, **options):
    return read_content(text.encode(), ReadOptions(**options)).record


def monthly(*cells, heading="date;A"):
    return "\n".join([heading, *(f"2000-{m:02};{cell}" for m, cell in enumerate(cells, 1))])


def flows(text, **options):
    return [None if np.isnan(v) else v for v in read(text, **options).values.ravel()]


@pytest.mark.parametrize(
    ("text", "option", "answer", "start", "first"),
    [
        ("d,A\n01/02/1990,1\n01/03/1990,2\n01/04/1990,3", "date_order", "mdy", "1990-01-02", 1),
        (monthly("1.234", "987"), "decimal", "comma", "2000-01-01", 1234),
        (monthly("1,234", "2,500"), "decimal", "comma", "2000-01-01", 1.234),
        ("A,B\n1,2\n3,4", "start", "1990-10", "1990-10-01", 1),
        ("flow\n1,5\n2,25", "start", "1990", "1990-01-01", 1.5),
        ("\n".join(f"{y} {'7 ' * 12}" for y in (1990, 1991)), "start", "1989-10", "1989-10-01", 7),
    ],
)
def test_real_ambiguity_is_asked_about(text, option, answer, start, first):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.option == option
    record = read(text, **{option: answer})
    assert (str(record.start), record.values[0, 0]) == (start, first)


def test_the_only_regular_order_of_day_and_month_is_taken_and_said():
    rows = [f"01/{month:02}/{year},1" for year in (1990, 1991) for month in range(1, 13)]
    record = read("\n".join(["date,A", *rows]))
    assert (record.step, len(record.values)) == ("monthly", 24)
    assert "day first" in record.notes[0]


def test_codes_and_words_become_gaps_and_flagged_numbers_stay():
    text = monthly("1", "-999", "Ice", "Eqp", "4 e", "---", "-9999.0", "-3", "5*")
    assert flows(text) == [1, None, None, None, 4, None, None, -3, 5]
    notes = " ".join(read(text).notes)
    assert all(said in notes for said in ('2 cells saying "Ice"', "Kept: 2", "-9999 and -999"))
    assert flows(monthly("-1500", "-999", "-99", "8")) == [-1500, -999, -99, 8]
    assert flows(monthly("1", "-999", "dry?", "-5"), missing=("-5", "dry?")) == [
        1,
        -999,
        None,
        None,
    ]


def test_level_is_never_flow():
    both = monthly("1;7;A", "2;8;E", heading="Date;Water level (m);Discharge (m3/s);Flag")
    record = read(both)
    assert (flows(both), record.unit) == ([7, 8], "m3/s")
    assert "Water level" in record.notes[0]
    assert "1 value flagged" in record.notes[1]
    with pytest.raises(StreamSimError, match="water level, not flow"):
        read(monthly("1", "2", heading="date;Gage height, ft"))


def test_a_total_is_left_out_unless_asked_for():
    text = monthly("1;2;3", "2;2;4", heading="date;A;Total Creek;Total")
    assert read(text).sites == ("A", "Total Creek")
    assert flows(text, columns=("Total",)) == [3, 4]
    assert read(text, columns=("*",)).sites == ("A", "Total Creek", "Total")


@pytest.mark.parametrize(
    ("title", "unit"),
    [
        ("Flows in cfs", "ft3/s"),
        ("Acre-Feet", "acre-ft"),
        ("Runoff (mm/month)", "mm"),
        ("Thousand acre-feet", "kaf"),
        ("Million acre-feet", "unknown"),
        ("cfs or m³/s", "unknown"),
        ("Flow in the river", "unknown"),
    ],
)
def test_a_title_may_state_the_unit(title, unit):
    assert read(f"{title}\n{monthly('1', '2')}").unit == unit


def test_time_may_run_across():
    dates = ",".join(f"2000-{month:02}-01" for month in range(1, 8))
    record = read(f"site,{dates}\nA,1,2,3,4,5,6,7\nB,7,6,5,4,3,2,1")
    assert (record.sites, record.values[1].tolist()) == (("A", "B"), [2, 6])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,A\n2000-01-01,1,5\n2000-02-01,2,5", "Line 2 has more cells"),
        (
            "date,A\n2000-01-01,1\noops,2\n2000-03-01,3\n2000-04-01,3",
            'Line 3: "oops" is not a date',
        ),
        ("date,A\n2000-01-01,1\n2000-02-01,abc\n2000-03-01,3", 'Line 3, column "A": "abc"'),
        (monthly("1,5", "2.5", "3,5"), '"2.5" has another decimal mark'),
        ("date;A (cfs);B (m3/s)\n2000-01;1;2\n2000-02;1;2", "different units"),
        (f"{monthly('1', '2')}\n{monthly('1', '2', heading='date;B')}", "second table"),
    ],
)
def test_what_would_be_misread_is_refused(text, message):
    with pytest.raises(StreamSimError, match=message):
        read(text)


def workbook(**sheets):
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_a_choice_of_sheet():
    years = [["year", "A"], [1990, 1], [1991, 2]]
    content = workbook(About=[["Notes"]], One=years, Two=[["year", "B"], *years[1:]])
    assert 'Read the sheet "One"' in read_content(content).record.notes[0]
    assert read_content(content, ReadOptions(sheet="two")).record.sites == ("B",)
    with pytest.raises(StreamSimError, match='no sheet "Three"'):
        read_content(content, ReadOptions(sheet="Three"))


@pytest.mark.slow
def test_limits(monkeypatch):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = "date"
    book.save(file)
    monkeypatch.setattr(sparse_sheets, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(StreamSimError, match="Unpacked"):
        read_content(file.getvalue())
    with pytest.raises(StreamSimError, match="The limits are"):
        read_content(b"1\n" * (table.MAX_ROWS + 1))
    with pytest.raises(StreamSimError, match="2,001 sites"):
        read(
            monthly(
                *[";".join("1" * 2001)] * 2,
                heading=";".join(["date", *map("s{}".format, range(2001))]),
            )
        )


@pytest.mark.parametrize(
    ("name", "flags", "unit"),
    [
        ("wateryear_09275500.PRN", [], "acre-ft"),
        ("calendar_cantareira_vazoes_1930_2012.csv", [], "unknown"),
        ("calendar_noyear_hankou.dat", ["--start", "1865"], "unknown"),
    ],
)
def test_real_grids(name, flags, unit):
    folder = shared("data", "formats")
    samples = json.loads((folder / "expected.json").read_text())
    expected = next(sample for sample in samples if sample["file"].endswith(name))
    if flags:
        assert "--start" in run_command("inspect", folder / expected["file"]).stderr
    found = json.loads(run_command("inspect", folder / expected["file"], "--json", *flags).stdout)
    (site,) = found["sites"]
    assert (found["step"], found["unit"]) == ("monthly", unit)
    assert site.pop("mean") == pytest.approx(expected["mean"])
    assert site == {
        "name": "flow",
        **{k: expected[k] for k in ("first", "last", "valid", "missing")},
    }


def test_a_station_number_is_no_flow_and_selects_its_site():
    rows = [f"01440000\t2000-01-0{day}\t{day}\tA b 1 2" for day in range(1, 6)]
    record = read("\n".join(["no\tdate\t01440000 Flat Brook\tremark", *rows]))
    assert record.select(sites=["01440000"]).sites == record.sites == ("01440000 Flat Brook",)
