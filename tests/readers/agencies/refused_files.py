"""Small files in agencies' formats that must be refused, each with words of the reason."""

from tests.readers.agency_files import TWELVE
from tests.readers.agency_formats import (
    CDEC,
    HUBEAU,
    RDB,
    ana,
    geojson,
    grdc,
    nrfa,
    online,
    statemod,
    tabbed,
)
from tests.readers.standard_files import waterml_1

REFUSED = [
    (tabbed(RDB + "datetime|1_00065_00003\nUSGS|1|2001-01-01|3\n"), "water level"),
    (tabbed(RDB + "peak_dt|peak_va\nUSGS|1|2001-01-01|3\n"), "peaks"),
    ("time,value,unit_of_measure\n2001-01-01,3,ft\n2001-01-02,4,ft\n", "water level"),
    (geojson(("USGS-1", "00060", "2001-01-01", "5", None))[:-20], "cut short"),
    (grdc("MEAN DAILY WATER LEVEL", "Value", "2001-01-01;--:--;1\n"), "water level"),
    (" ID,PARAM,Date,Level,SYM\nA,2,2001/01/01,4,\n", "water level"),
    (" ID,PARAM,Date,Flow,SYM\nA,1,2001/01/01,4\nA,1,2001/01/01,5\nA,1,2001/01/02,5", "duplicate"),
    (" ID,PARAM,Date,Flow,SYM\nA,1,2001/01/01,4,\nA,1,oops,5,\nA,1,2001/01/03,5,\n", "Line 3"),
    (nrfa("cdr", "Catchment Daily Rainfall", "Rainfall", "mm", "2001-01-01,1\n"), "Rainfall"),
    (nrfa("amax-flow", "Annual Maxima", "Flow", "m3/s", "2001-01-01,1\n"), "Maxima"),
    (online("Water Course Level", "m", "2001-01-01T00:00:00.000+10:00,1,10,603\n"), "Level"),
    (ana(("2", "01/01/2001", ["120"], []), kind="Cota"), "water level"),
    (CDEC + "ABC,D,1,RIV STG,20010101 0000,,10, ,FEET\n", "RIV STG"),
    (HUBEAU + "Z1;2001-01-01;900;16;20;HIXnJ\n", "HIXnJ"),
    ("measure,date,value\nabc-level-i-900-m-qualified,2001-01-01,1\n", "level"),
    (waterml_1(("Gage height, ft", "ft", "00003", [("2001-01-01", 3)])), "Gage height"),
    (waterml_1(("Streamflow", "ft3/s", "00003", [("2001-01-01", 3)]))[:-30], "cut short"),
    ('<!DOCTYPE a [<!ENTITY b "c">]><timeSeriesResponse>&b;</timeSeriesResponse>', "entities"),
    ("<!DOCTYPE html><html><p>2001-01-01,1<br></html>", "web page"),
    ('{"parameterName": "Stage", "values": [{"time": "2001-01-01", "value": 1}]}', "Stage"),
    ('{"error": "none found"}', "no list"),
    ("#start 1 1906\n#end 12 1906\nA,B\n1,2\n", "end in 1906-01"),
    ("start_date: 2001-1-1 24:00\ntimestep: 1 DAY\nunits: ft\n1\n2\n", "water level"),
    ("start_date: 2001-1-1 06:00\ntimestep: 6 HOUR\nunits: cfs\n1\n2\n", "6 HOUR"),
    (statemod("   10/   0  -      9/   0 ACFT  WYR", ("    ", "A", TWELVE)), "average year"),
    (statemod("    1/2001  -     12/2001 ACFT  CYR", (2001, "A", TWELVE[:7])), "Line 3"),
]
