"""Habits of agencies' exports and models' output: facts above the data, padding, twin series."""

import numpy as np
import pytest

from streamsim_core import StreamSimError
from streamsim_core.errors import Question
from tests.readers.layouts.test_evidence import FLOWS, read, table

FACTS = """Pegel: ;Erlenbach
Nullpunkt:
 ab: ;Höhe [m]:
 01.03.1961 ;402,15
 01.07.1979 ;401,65
Reihe: ;{}
Einheit: ;{}
Zeitraum: ;1990; bis ;1991
Werte:"""
STACKED = "Time,7001,,7001,\nDate,Level (m),,Discharge (ML/d),\n,Mean,Qual,Mean,Qual"
RUN_ON = 'Datum;Mittelwert;"Pegel: Erlenbach";"{}";"Fehlwerte: -5"'


@pytest.mark.parametrize(
    ("heading", "row", "unit"),
    [
        (FACTS.format("Abfluss", "m³/s"), "{t:%d.%m.%Y %T} ;{q}", "m3/s"),
        (FACTS.format("Abfluss", "l/s").replace(";", "  "), "{t:%d.%m.%Y %T}   {q}", "L/s"),
        (RUN_ON.format("Durchfluss in m³/s"), "{t:%d.%m.%Y};{q}", "m3/s"),
        ("date,Prec,Q\n#,mm/day,m³/s", "{t:%F},{x},{q}", "m3/s"),
        ("date,Flow (cfs),Remarks", "{t:%F},{q},", "ft3/s"),
        ("date,Alder [m3/s],Alder (observed) [m3/s]", "{t:%F},{x},{q}", "m3/s"),
        ("date,Alder (m3/s),load (kg/s),silt (g/m3)", "{t:%F},{q},{x},{h}", "m3/s"),
        ("Datum,vodostaj,pretok", "{t:%F},{h},{q}", "unknown"),
        ("date,Sensor_Id,Alder", "{t:%F},{x:.0f},{q}", "unknown"),
        ("", "7001\t{t.day}\t{t.month}\t{t.year}\t{q}", "unknown"),
        ("", "{t.month} {t.day} {t.year} {q}", "unknown"),
        ("a,b,c,d,agno,mes,dia,valor", "u,v,w,z,{t.year},{t.month},{t.day},{q}", "unknown"),
        ("Quota;E;16;N;48\ngg/mm/aaaa;Portata [mc/s];Tipo", "{t:%d/%m/%Y};{q};V", "m3/s"),
        (STACKED, "{t:%T %d/%m/%Y},{h},1,{q},1", "ML/day"),
    ],
    ids=range(14),
)
def test_the_one_flow_is_found(heading, row, unit):
    record = read(table(heading, row))
    assert (str(record.dates[0]), record.step, record.unit) == ("1990-01-01", "daily", unit)
    np.testing.assert_array_equal(record.values, FLOWS[:48, None])


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        (FACTS.format("Grundwasserstand", "-"), "{t:%d.%m.%Y} ;{h}"),
        (FACTS.format("W", "cm"), "{t:%d.%m.%Y} ;{h}"),
        (RUN_ON.format("Wasserstand in cm"), "{t:%d.%m.%Y};{h}"),
        ("Datum,Wassertemperatur", "{t:%F},{h}"),
        ("Datum,Erlenbach [m ü. NN]", "{t:%F},{h}"),
        ("Date (TU),Valeur (en m),Statut", "{t:%F},{h},16"),
        ("Date (TU),Valeur (en mm),Statut", "{t:%F},{h},16"),
        ("DT,VAL,Q", "{t:%F},{q},{k}"),
        ("date,value,unit", "{t:%F},{h},m"),
        ("Datum;Parameter;Parametereinheit;Wert", "{t:%F};Pegel;m ü.M.;{h}"),
        ("date,H", "{t:%F},{h}"),
        ("date,P,Alder", "{t:%F},{x},{q}"),
    ],
    ids=range(12),
)
def test_what_may_not_be_flow_makes_a_question(heading, row):
    with pytest.raises(Question) as asked:
        read(table(heading, row))
    assert asked.value.option == "columns"


def test_blocks_are_joined_only_if_of_one_station():
    heading = "Station:,{}\nRiver:,Alder\nUnit:,cfs\ndate,Q"
    first = table(heading.format("Upper"), "{t:%F},{q}", count=5)
    second = table(heading, "{t:%F},{q}", start="1990-01-06")
    record = read(f"{first}\n{second.format('Upper')}")
    np.testing.assert_array_equal(record.values[:, 0], [*FLOWS[:5], *FLOWS[:48]])
    with pytest.raises(StreamSimError, match="Line 10 starts a second table"):
        read(f"{first}\n{second.format('Lower')}")


def test_days_that_pad_a_month_are_left_out_only_if_empty():
    text = "Dia,Mes,Ano,Caudal\n29,ABR,1990,4\n30,ABR,1990,5\n31,ABR,1990,{}\n1,MAY,1990,6"
    record = read(text.format(""))
    assert record.values[:, 0].tolist() == [4, 5, 6]
    assert "1 empty row" in record.notes[0]
    with pytest.raises(StreamSimError, match=r"Line 4: .* is not a date"):
        read(text.format("7"))


@pytest.mark.parametrize("gap", ["-100", "-1.2345", "Lücke"])
def test_other_marks_of_a_gap(gap):
    record = read(f"date,Q\n1990-01-01,2\n1990-01-02,{gap}\n1990-01-03,{gap}\n1990-01-04,3")
    np.testing.assert_array_equal(record.values[:, 0], [2, np.nan, np.nan, 3])


def test_codes_headed_a_row_lower_count():
    rows = "09:00 1990-01-01,1.2,1,40,1\n09:00 1990-01-02,1.3,1,0,255\n09:00 1990-01-03,1,255,30,1"
    np.testing.assert_array_equal(read(f"{STACKED}\n{rows}").values[:, 0], [40, np.nan, 30])


def test_the_row_above_repeated_headings_names_the_sites():
    record = read(table(",Alder,,Birch,\ndate,level,flow,level,flow", "{t:%F},{h},{q},{h},{x}"))
    assert record.sites == ("Alder flow", "Birch flow")
    assert record.values[0].tolist() == [FLOWS[0], FLOWS[-1]]


@pytest.mark.parametrize(
    ("heading", "step"), [("gg/mm/aaaa", "daily"), ("Date (MM/DD/YYYY)", "monthly")]
)
def test_a_heading_settles_day_or_month_first(heading, step):
    assert read(f"{heading},Q\n01/01/1990,1\n02/01/1990,2\n03/01/1990,3").step == step
