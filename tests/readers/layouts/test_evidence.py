"""Tables as agencies and scripts write them: which column is flow, and when each value is of."""

import calendar

import numpy as np
import pandas as pd
import pytest

from streamsim_core import StreamSimError
from streamsim_core.data.site_series import site_series, why_unusable
from streamsim_core.errors import Question
from streamsim_core.readers import first_rows, read_content
from streamsim_core.readers.options import ReadOptions

FLOWS = np.random.default_rng(1).lognormal(3, 0.7, 2500).round(2)


def read(text, **options):
    return read_content(text.encode(), ReadOptions(**options)).record


def table(heading, row, step="D", count=48, start="1990-01-01"):
    """`row` is a format with the time t, the flow q, a level h, another series x and a count n."""
    times = pd.date_range(start, periods=count, freq=step)
    rows = [
        row.format(t=t, q=q, h=round(30 * q**0.4, 1), x=FLOWS[-n - 1], n=n + 1, k=n % 3)
        for n, (t, q) in enumerate(zip(times, FLOWS, strict=False))
    ]
    return "\n".join([heading, *rows] if heading else rows)


@pytest.mark.parametrize(
    ("heading", "row", "unit"),
    [
        ("date,tmin,Prec,Q (m3/seg)", "{t:%F},{x},{h},{q}", "m3/s"),
        ("Datum;vodostaj (cm);pretok (ls-1)", "{t:%d.%m.%Y};{h};{q}", "L/s"),
        ("date,Flow (mm/d),Flow (cfs)", "{t:%F},{q}e-2,{q}", "ft3/s"),
        ("date,Qmin,Qmean,Qmax", "{t:%F},{h},{q},{x}", "unknown"),
        ("date,Qsim,Qobs", "{t:%F},{x},{q}", "unknown"),
        ("time,date,Alder,statut,zz", "{n},{t:%F},{q},16,1{k}", "unknown"),
        ('"date" "flow"', '"{n}" {t:%F} {q}', "unknown"),
        (",Date,Alder", "{n},{t:%F},{q}", "unknown"),
        ("Flow in cubic metres/sec\nDATE     D AVG F/R  QUAL", "{t:%Y%m%d} {q:9.3f}     1", "m3/s"),
        ("#REXCHANGE12|*|CUNITm3/s|*|RINVAL-777|*|", "{t:%Y%m%d}000000 {q} 200", "m3/s"),
        ("Ordinate,Date,Time,FLOW\n,,,CFS", "{n},{t:%d %b %y},24:00,{q}", "ft3/s"),
        ("Codigo,Altitud,FechaInstalacion,Serie,Fecha,Valor,Grado,NivelAprobacion",
         "21237010,277,15/01/1972 00:00,Caudal medio,{t:%F %H:%M},{q},50,900", "unknown"),
        ("ISO 8601 UTC,Timestamp (UTC+12:00),Value (m^3/s),Approval Level,Grade",
         "1989-12-{k}1T12:00:00Z,{t:%F %T},{q},Working,-1", "m3/s"),
        ("jday mon day yr unit name flo_out precip",
         "{n} {t.month} {t.day} {t.year} 1 cha1 {q} {x}", "unknown"),
        ("date,variable,value", "{t:%F},Q,{q}\n{t:%F},tmax,{x}\n{t:%F},vp,{h}", "unknown"),
        ("Från;Latitud\n1985-01-01;68.1\nDatum;Vattenföring", "{t:%F};{q}", "unknown"),
        ("Year,Day,Alder", "{t.year},{n},{q}", "unknown"),
    ],
)  # fmt: skip
def test_the_flow_is_found_among_other_columns(heading, row, unit):
    record = read(table(heading, row))
    assert (str(record.start), record.unit) == ("1990-01-01", unit)
    assert record.values.tolist() == FLOWS[:48, None].tolist()


@pytest.mark.parametrize("names", ["Snow Creek,Level River", "Q_Bern,Q_Thun", "1,2", "Ora,Temple"])
def test_a_column_for_each_gauge_needs_no_question(names):
    assert read(table(f"date,{names}", "{t:%F},{q},{x}")).sites == tuple(names.split(","))


@pytest.mark.parametrize(
    ("text", "answer", "start"),
    [
        (table("Datum,vizallas,hozam", "{t:%F},{h},{q}"), {"columns": "hozam"}, "1990-01-01"),
        (table("date,inflow,outflow", "{t:%F},{q},{x}"), {"columns": "inflow"}, "1990-01-01"),
        (table("date,Flow,Lees Ferry", "{t:%F},{q},{x}"), {"columns": "Flow"}, "1990-01-01"),
        (table("date,Rainfall", "{t:%F},{q}"), {"columns": "Rainfall"}, "1990-01-01"),
        (table("#Parameter: Stage\ndate,Value", "{t:%F},{q}"), {"columns": "Value"}, "1990-01-01"),
        (table("a,b,Q", "{t:%F},1991-{t:%m-%d},{q}"), {"date_columns": "b"}, "1991-01-01"),
        (table("date,Q", "{t},{q}", "MS", start="1990-02"), {"stamps": "end"}, "1990-01-01"),
        (table("date,Q", "{t:%F} 23:00,{q}", "ME"), {"utc_offset": 1}, "1990-02-01"),
        (table("WY,month,Q", "{t.year},{t.month},{q}", "MS"),
         {"month_numbers": "water-year", "water_year_start": 4}, "1989-04-01"),
    ],
    ids=range(9),
)  # fmt: skip
def test_two_readings_make_one_question(text, answer, start):
    with pytest.raises(Question) as asked:
        read(text)
    assert asked.value.option == next(iter(answer))
    record = read(text, **answer)
    assert (str(record.start), record.values[:, 0].tolist()) == (start, FLOWS[:48].tolist())


def by_month(heading, first, row):
    months = pd.date_range(first, periods=48, freq="MS")
    rows = (row(t, n) + f",{FLOWS[n]}" for n, t in enumerate(months))
    return "\n".join([heading, *rows])


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (table("date,Q", "{t:%d%b%Y} 2400,{q}", "ME"), "1990-01-01"),
        (table("date,Q", "{t:%F}T14:00:00Z,{q}", "ME"), "1990-02-01"),
        (table("date,Q", "{t:%F}T23:00:00Z,{q}"), "1990-01-02"),
        (table("date,Q", "{t:%F}T23:00:00-05:00,{q}"), "1990-01-01"),
        (by_month("WY,month,Q", "1990-04", lambda t, n: f"{1991 + n // 12},{t.month}"),
         "1990-04-01"),
        (by_month("year,month,Q", "1990-10", lambda t, n: f"{1991 + n // 12},{t:%b}"),
         "1990-10-01"),
        (by_month("year,m,k,Q", "1990-11", lambda t, n: f"{1991 + n // 12},{n % 12 + 1},{t.month}"),
         "1990-11-01"),
    ],
    ids=range(7),
)  # fmt: skip
def test_conventions_of_time(text, start):
    record = read(text)
    assert (str(record.start), record.values[:, 0].tolist()) == (start, FLOWS[:48].tolist())


def test_two_digit_years_over_more_than_a_century():
    text = table("date,Q", "{t:%m/%d/%y},{q}", "MS", 1380, "1906")
    assert (str(read(text).start), len(read(text).values)) == ("1906-01-01", 1380)
    assert str(read(text, start="1806").start) == "1806-01-01"


def test_hours_that_end_at_2400_stay_in_their_day():
    rows = [f"1990-01-0{1 + n // 24} {n % 24 + 1:02}:00,{n}" for n in range(48)]
    assert read("\n".join(["time,Q", *rows])).values[:, 0].tolist() == [11.5, 35.5]


@pytest.mark.parametrize("row", ["{t:%F %R},{q}", '"{t:%d/%m/%Y %R}";"{q}"', "{t:%F %R} {q}"])
def test_a_long_file_of_quarter_hours(row):
    record = read(table("", row, "15min", 2400))
    np.testing.assert_allclose(record.values[:, 0], FLOWS[:2400].reshape(-1, 96).mean(axis=1))


def joined(rows):
    return "\n".join(",".join(map(str, row)) for row in rows)


def test_days_across_and_days_down():
    days = pd.Series(FLOWS[:365], pd.date_range("1990", periods=365))
    grid = (
        days.groupby([days.index.month, days.index.day]).first().unstack().astype(object).fillna("")
    )
    across = [["Year", "Month", *grid], *([1990, *row] for row in grid.itertuples())]
    down = [["Year", "Day", *calendar.month_abbr[1:]], *([1990, *r] for r in grid.T.itertuples())]
    for rows in (across, down):
        assert read(joined(rows)).values[:, 0].tolist() == days.tolist()


def test_parts_of_the_year():
    thirds = read(joined([year, *range(1, 37)] for year in (1990, 1991))).values[:, 0]
    assert thirds[:60].tolist() == np.repeat(range(1, 8), [10, 10, 11, 10, 10, 8, 1]).tolist()
    weeks = read(
        joined([["year", "no", "A"], *([y, w, w] for y in (1990, 1991) for w in range(1, 53))])
    )
    assert weeks.values[356:367, 0].tolist() == [51, *[52] * 8, 1, 1]
    months = read(joined([s, year, *range(12)] for s in (7, 8) for year in (1990, 1991, 1992)))
    assert (months.sites, months.step, months.values[13, 1]) == (("7", "8"), "monthly", 1)


def test_annual_sites_that_count_are_doubted():
    with pytest.raises(Question, match="parts of the date"):
        read(joined([["year", *range(1, 25)], *([y, *FLOWS[:24]] for y in (1990, 1991))]))


def test_a_code_or_number_that_the_file_calls_no_data():
    rows = "date,Q,QC\n1990-01-01,0,1\n1990-01-02,0,77\n1990-01-03,-5,1"
    record = read(f'# "77","No data"\n# Missing values are -5\n{rows}')
    np.testing.assert_array_equal(record.values[:, 0], [0, np.nan, np.nan])


def test_a_sum_in_the_margin_is_left_out():
    assert read(table("date,Q", "{t:%F},{q}", count=99) + ",28605").values.shape == (99, 1)


def test_a_failed_agency_reading_falls_back_only_to_a_stated_flow(monkeypatch):
    from streamsim_core import readers
    from streamsim_core.readers.agencies.frame.agency import Agency

    def fail(document):
        raise StreamSimError("Its header is damaged.")

    monkeypatch.setattr(readers, "AGENCIES", {"Grabby": Agency("Grabby", lambda _: True, fail)})
    assert "plain table" in read(table("date,discharge", "{t:%F},{q}")).notes[0]
    with pytest.raises(StreamSimError, match="damaged"):
        read(table("date,00065", "{t:%F},{q}"))


def test_the_first_rows_can_be_marked():
    text = table("", "{q},{t.day},{t.month},{t.year},{x}", count=400)
    marked = {"date_columns": ["column 2", "column 3", "column 4"], "columns": ["column 1"]}
    assert first_rows(text.encode(), ReadOptions()).cells["column 2"] == ["1", "2", "3", "4"]
    assert read(text, **marked).values[:, 0].tolist() == FLOWS[:400].tolist()


def test_a_summer_gauge_is_told_so():
    rows = [[f"{year}-{month:02}", year] for year in range(1970, 1990) for month in range(3, 11)]
    (series,) = site_series(read(joined([["date", "Q"], *rows])))
    assert "runs only from March to October" in why_unusable(series)


@pytest.mark.parametrize("heading", ["Qmax", "Peak flow (cfs)", "Minimum discharge"])
def test_extremes_alone_are_not_taken_for_means(heading):
    content = f"date,{heading}\n2001-01-01,3.5\n2001-01-02,4.5\n".encode()
    with pytest.raises(Question, match="highest or lowest"):
        read_content(content, ReadOptions())
    assert read_content(content, ReadOptions(columns=[heading])).record.values.sum() == 8


@pytest.mark.parametrize("heading", ["Peak Creek flow", "15 min flow", "Flow 15min"])
def test_a_name_or_a_step_is_no_extreme(heading):
    content = f"date,{heading}\n2001-01-01,3.5\n2001-01-02,4.5\n".encode()
    assert read_content(content, ReadOptions()).record.values.sum() == 8


DERIVED = [
    "Baseflow",
    "Alder base flow (cfs)",
    "Alder 7-day low (cfs)",
    "Alder flow (30-day moving average)",
    "Cumulative flow (cfs)",
    "Flow anomaly",
    "log_Q",
]


@pytest.mark.parametrize("heading", DERIVED)
def test_a_series_worked_out_from_the_flow_is_no_second_site(heading):
    record = read(table(f"date,{heading},Alder (cfs)", "{t:%F},{x},{q}"))
    assert record.values.tolist() == FLOWS[:48, None].tolist()
    assert heading in " ".join(record.notes)


@pytest.mark.parametrize("heading", DERIVED)
def test_a_series_worked_out_from_the_flow_is_used_only_on_request(heading):
    content = table(f"date,{heading}", "{t:%F},{q}").encode()
    with pytest.raises(Question, match="worked out from the flow"):
        read_content(content, ReadOptions())
    assert read_content(content, ReadOptions(columns=[heading])).record.values.size == 48


@pytest.mark.parametrize("names", ["Q,Q7", "Q95,Q"])
def test_a_second_flow_beside_a_bare_one_is_asked_about(names):
    with pytest.raises(Question, match='could be "Q" alone'):
        read(table(f"date,{names}", "{t:%F},{q},{x}"))


@pytest.mark.parametrize(
    "names",
    [
        "Log Creek (cfs),Rolling Fork (cfs)",
        "Running Water flow,High Falls flow",
        "Q1,Q2",
        "Alder (cfs),Total flow (cfs)",
    ],
)
def test_gauges_are_not_taken_for_derived_series(names):
    assert len(read(table(f"date,{names}", "{t:%F},{q},{x}")).sites) == 2
