"""One record, written in random combinations of the ways that people save tables."""

import calendar
import contextlib
import csv
import io
from random import Random

import numpy as np
import openpyxl
import pandas as pd
import pytest

from streamsim_core import StreamSimError
from streamsim_core.readers import read_content

SITES = ["Río Alto", "Lower gauge"]
DATES = pd.date_range("1987-10-01", periods=48, freq="MS")
FLOWS = np.random.default_rng(0).lognormal(7, 1.2, (48, 2)).round(2)
FLOWS[5, 0] = FLOWS[20:23, 1] = np.nan
FLOWS[9, 1] = -12.5
DATE_SPELLINGS = [
    "%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%d %B %Y", "%b %d, %Y",
    "%Y%m%d", "%Y-%m", "%m/%Y", "%b %Y", "%b-%y", "%Y%m", "%Y-%m-%d 00:00:00", "%Y-%m-%dT09:00:00Z",
    "%m/%d/%Y 12:00 AM", "%d/%m/%y",
]  # fmt: skip


def wide(date, rng):
    return ["Date", *SITES], [[date(day), *flows] for day, flows in zip(DATES, FLOWS, strict=True)]


def long(date, rng):
    rows = [[s, date(day), FLOWS[i, j]] for j, s in enumerate(SITES) for i, day in enumerate(DATES)]
    return ["Station", "Date", "Flow"], rows


def parts(date, rng):
    month = rng.choice([str, calendar.month_abbr.__getitem__, "{:02}".format])
    rows = [[str(d.year), month(d.month), "1", *f] for d, f in zip(DATES, FLOWS, strict=True)]
    return ["Year", "Month", "Day", *SITES], rows


def grid(date, rng):
    first = rng.choice([1, 10])
    months = [(first - 1 + i) % 12 + 1 for i in range(12)]
    label = rng.choice([str, lambda y: f"{y - 1}-{y % 100:02}"]) if first > 1 else str
    table, rows = pd.DataFrame(FLOWS, DATES, SITES), []
    for site in SITES:
        for year in range(1987 + (first > 1), 1992):
            days = [pd.Timestamp(year - (1 < first <= m), m, 1) for m in months]
            rows.append([site, label(year), *table[site].reindex(days)])
    names = rng.choice([calendar.month_abbr, calendar.month_name])
    return ["Station", "Year", *(names[month] for month in months)], rows


def cells(rng):
    spelling, shift = rng.choice(DATE_SPELLINGS), pd.offsets.MonthEnd(rng.choice([0, 0, 1]))
    case = rng.choice([str, str.upper, str.lower])
    layout = rng.choice([wide, long, parts, grid])
    heading, rows = layout(lambda d: case((d + shift if shift.n else d).strftime(spelling)), rng)
    heading = [cell if cell in SITES else case(cell) for cell in heading]
    rng.choice([list, list.reverse, rng.shuffle])(rows)
    if layout is not long and rng.random() < 0.3:
        sums = [np.nansum([c for c in row if isinstance(c, float)]).round(2) for row in rows]
        heading, rows = [*heading, "Total"], [[*r, s] for r, s in zip(rows, sums, strict=True)]
    if rng.random() < 0.3:
        rows += [[], ["Average", *(9.25 if isinstance(c, float) else "" for c in rows[0][1:])]]
    if rng.random() < 0.3:
        rows.insert(5, [])
    titles = rng.choice(
        [[], [["Monthly flows, 1987 to 1991"], []], [["Saved", "2020-05-17"], ["x"]]]
    )
    margin = rng.choice([[], [""]])
    return [margin + row for row in (*titles, heading, *rows)]


def as_text(rows, rng):
    marks = rng.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'")])
    gap = rng.choice(["", "NA", "-9999", "Ice", "--"])

    def spelled(cell):
        if not isinstance(cell, float):
            return cell
        number = f"{cell:,.2f}".translate({ord("."): marks[0], ord(","): marks[1]})
        return gap if np.isnan(cell) else number

    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = rng.choice(["\n", "\r\n", "\r"])
    writer = csv.writer(text, delimiter=rng.choice(",;\t|"), quoting=quoting, lineterminator=ending)
    writer.writerows([spelled(cell) for cell in row] for row in rows)
    return text.getvalue().encode(
        rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    )


def as_workbook(rows, rng):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None if cell != cell else cell for cell in row])
    book.save(file)
    return file.getvalue()


def written(seed):
    rng = Random(seed)
    return rng.choice([as_text] * 5 + [as_workbook])(cells(rng), rng)


def assert_is_the_record(content):
    record = read_content(content).record
    assert (record.step, str(record.start)) == ("monthly", "1987-10-01")
    assert sorted(record.sites) == sorted(SITES)
    np.testing.assert_array_equal(record.select(sites=SITES).values, FLOWS)


def seeds(count):
    """`make quick` tries the first tenth."""
    slow = [pytest.param(seed, marks=pytest.mark.slow) for seed in range(count // 10, count)]
    return [*range(count // 10), *slow]


@pytest.mark.parametrize("seed", seeds(200))
def test_it_always_reads_back_the_same(seed):
    assert_is_the_record(written(seed))


def test_typed_dates_in_workbooks_and_parquet_and_aligned_text():
    table = pd.DataFrame(FLOWS, DATES, SITES)
    assert_is_the_record(table.to_parquet())
    assert_is_the_record(table.rename_axis("date").reset_index().to_parquet())
    heading, rows = wide(pd.Timestamp.to_pydatetime, None)
    assert_is_the_record(as_workbook([heading, *rows], None))
    lines = [f"{'Date':12}{SITES[0]:>14}{SITES[1]:>14}"]
    lines += [f"{day:%d %b %Y} {a:14.2f}{b:14.2f}".replace("nan", "   ") for day, a, b in rows]
    assert_is_the_record("\n".join(lines).encode())


@pytest.mark.parametrize("seed", seeds(100))
def test_a_damaged_file_gives_a_record_or_a_message(seed):
    rng = Random(seed)
    content = bytearray(
        written(seed) if seed % 10 else pd.DataFrame(FLOWS, DATES, SITES).to_parquet()
    )
    for _ in range(rng.choice([0, 1, 30])):
        content[rng.randrange(len(content))] = rng.choice([*b'0189,.;" \n-e/', rng.randrange(256)])
    cut = rng.choice([None, rng.randrange(len(content)), rng.randrange(120)])
    with contextlib.suppress(StreamSimError):
        assert np.isfinite(read_content(bytes(content[:cut])).record.values).any()
