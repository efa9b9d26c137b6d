"""Small files in each agency's format, with their right readings."""

import json

import numpy as np

from tests.readers.agency_formats import (
    CDEC,
    HUBEAU,
    RDB,
    ana,
    geojson,
    grdc,
    natural_flows,
    nrfa,
    online,
    statemod,
    tabbed,
    workbook,
)
from tests.readers.standard_files import usgs_json, waterml_1, waterml_2

GAP = np.nan


# Hours of 1 to 24 on the first day, and ten times those on the second.
HOURS = [(f"2001-01-0{day}", f"{hour:02}", (hour + 1) * 10 ** (day - 1))
         for day in (1, 2) for hour in range(24)]  # fmt: skip
USGS_SERIES = (
    ("Streamflow, ft&#179;/s", "ft3/s", "00003",
     [("2001-01-01T00:00:00.000", 5), ("2001-01-02T00:00:00.000", -999999),
      ("2001-01-03T00:00:00.000", 7)]),
    ("Streamflow, ft&#179;/s", "ft3/s", "00001", [("2001-01-01T00:00:00.000", 9)]),
    ("Gage height, ft", "ft", "00003", [("2001-01-01T00:00:00.000", 2)]),
)  # fmt: skip
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
TWELVE = list(range(1, 13))
RECLAMATION = workbook(
    README=[],
    InterveningNaturalFlow=natural_flows(
        None, "(ac-ft/month)", ("1905-10-31", 10, -3), ("1905-11-30", 20, 4)
    ),
    TotalNaturalFlow=natural_flows(
        None, "(ac-ft/month)", ("1905-10-31", 10, 7), ("1905-11-30", 20, 24)
    ),
    AnnualWYTotalNaturalFlow=natural_flows("Water Year", "(ac-ft/yr)", (1906, 1, 2), (1907, 3, 4)),
)

# By name: the file; its format, step, unit and start; each site's values; words in the notes.
FILES = {
    "rdb of instantaneous values": (
        tabbed(
            RDB + "datetime|tz_cd|1_00060|1_00060_cd|2_00065\n"
            + "".join(f"USGS|01000001|{d} {h}:00|PST|{q}|P|3\n" for d, h, q in HOURS)
        ),
        ("USGS RDB", "daily", "ft3/s", "2001-01-01"),
        {"01000001": [12.5, 125]},
        ["daily means", "gage height"],
    ),
    "api csv of continuous values": (
        "time,value,parameter_code,statistic_id\n"
        + "".join(f"{d} {h}:00:00+00:00,{q},00060,00011\n" for d, h, q in HOURS),
        ("USGS CSV", "daily", "ft3/s", "2001-01-01"),
        {"Flow": [12.5, 125]},
        ["UTC"],
    ),
    "cdec hourly": (
        CDEC + "".join(
            f"ABC,H,20,FLOW,{d.replace('-', '')} {h}00,,{q}, ,CFS\n" for d, h, q in HOURS
        ),
        ("CDEC", "daily", "ft3/s", "2001-01-01"),
        {"ABC": [12.5, 125]},
        [],
    ),
    "cdec workbook": (
        workbook(Sheet1=[
            ["STATION_ID", "DURATION", "SENS_SHORT_NAME", "DATE TIME", "VALUE", "UNITS",
             "OBS DATE"],
            ["ABC", "D", "INFLOW", None, "61", "CFS", "20010101"],
            ["ABC", "D", "INFLOW", None, "62", "CFS", "20010102"],
        ]),
        ("CDEC", "daily", "ft3/s", "2001-01-01"),
        {"ABC": [61, 62]},
        [],
    ),
    "kiwis": (
        "#station_name;Alder Ck\n#parametertype_name;Q\n#ts_unitsymbol;cumec\n#station_no;401\n"
        "#Timestamp;Value;Quality Code;Interpolation Type\n"
        "2001-01-01T14:00:00.000Z;1.5;10;603\n2001-01-02T14:00:00.000Z;0;255;603\n"
        "2001-01-03T14:00:00.000Z;0;10;603\n",
        ("BoM Water Data Online", "daily", "m3/s", "2001-01-02"),
        {"401 Alder Ck": [1.5, GAP, 0]},
        ["no data", "local midnight"],
    ),
    "ana with a month twice": (
        ana(("1", "01/01/2001", ["1,5", "2,5"], []), ("1", "01/01/2001", ["7,5", "8,5"], [])),
        ("ANA HidroWeb", "daily", "m3/s", "2001-01-01"),
        {"100": [1.5, 2.5]},
        ["first row was taken: 2001-01"],
    ),
    "grdc without originals": (
        "Date;Original;Calculated;Flag\n2001-01-01;;4.5;31\n2001-02-01;-999;5.5;28\n",
        ("GRDC", "monthly", "m3/s", "2001-01-01"),
        {"Flow": [4.5, 5.5]},
        ['2 values from "Calculated"'],
    ),
    "psl with a positive code": (
        "2001 2001\n2001 0.5 99.99 -1.5" + " -99.99" * 9 + "\n-99.99\nSOI\n",
        ("NOAA PSL index", "monthly", "unknown", "2001-01-01"),
        {"SOI": [0.5, GAP, -1.5]},
        ["99.99"],
    ),
    "hubeau": (
        HUBEAU + "Z1;2001-01-01;7159.5;16;20;QmnJ\nZ1;2001-01-02;7051;16;12;QmnJ\n"
        "Z1;2001-01-02;9000;16;20;QIXnJ\n",
        ("Hub'Eau", "daily", "L/s", "2001-01-01"),
        {"Z1": [7159.5, 7051]},
        ["QIXnJ", "1 value doubtful"],
    ),
    "environment agency": (
        "measure,dateTime,date,value,quality\n" + "".join(
            f"id/ab-flow-{kind}-86400-m3s-qualified,2001-01-0{day}T09:00:00,2001-01-0{day},{rest}\n"
            for kind, day, rest in [
                ("m", 1, "1.5,Good"), ("max", 1, "9,Good"),
                ("m", 2, "0,Missing"), ("m", 3, "2,Good")
            ]
        ),
        ("Environment Agency", "daily", "m3/s", "2001-01-01"),
        {"ab": [1.5, GAP, 2]},
        ["no data", "flow-max"],
    ),
    "json": (
        json.dumps({"data": [
            {"stationId": "2.11", "parameterName": name, "unit": unit, "observations": [
                {"time": f"2001-01-0{day}", "value": value + day} for day in (1, 2)
            ]} for name, unit, value in [("Stage", "m", 0.25), ("Discharge", "m³/s", 10.5)]
        ]}),
        ("JSON", "daily", "m3/s", "2001-01-01"),
        {"2.11": [11.5, 12.5]},
        ["1 series"],
    ),
    "usgs json": (
        usgs_json(*USGS_SERIES),
        ("USGS JSON", "daily", "ft3/s", "2001-01-01"),
        {"01000001": [5, GAP, 7]},
        ["maximum", "Gage height", "provisional"],
    ),
    "waterml 1": (
        waterml_1(*USGS_SERIES),
        ("WaterML", "daily", "ft3/s", "2001-01-01"),
        {"01000001": [5, GAP, 7]},
        ["maximum", "Gage height", "provisional"],
    ),
    "waterml 2": (
        waterml_2(
            ("Discharge", "m3/s", "AveragePrec",
             [(f"2001-01-0{day}T00:00:00+10:00", q) for day, q in [(2, 1.5), (3, None), (4, 3.5)]]),
            ("Discharge", "m3/s", "MaxPrec", [("2001-01-02T00:00:00+10:00", 9)]),
            ("Water level", "m", "Continuous", [("2001-01-02T00:00:00+10:00", 1)]),
        ),
        ("WaterML", "daily", "m3/s", "2001-01-01"),
        {"Alder": [1.5, GAP, 3.5]},
        ["ends its period", "Water level"],
    ),
    "waterml 2 without times": (
        waterml_2(("Q", "[ft_i]3/s", "AverageSucc", [(None, 1), (None, 2), (None, 3)])),
        ("WaterML", "monthly", "ft3/s", "2001-01-01"),
        {"Alder": [1, 2, 3]},
        [],
    ),
    "rdb with stage, ice and two gauges": (
        tabbed(
            RDB + "datetime|1_00065_00003|1_00065_00003_cd|2_00060_00003|2_00060_00003_cd\n"
            "5s|15s|20d|14n|10s|14n|10s\nUSGS|01000001|2001-01-01|3.1|A|10|A:e\n"
            "USGS|01000001|2001-01-02|3.2|A|Ice|P\nUSGS|01000001|2001-01-03|3.3|A|-99|A\n"
            + RDB + "datetime|3_00060_00001|3_00060_00003\n5s|15s|20d|14n|14n\n"
            "USGS|01000002|2001-01-02|90|1.234\nUSGS|01000002|2001-01-03|90|-999999\n"
        ),
        ("USGS RDB", "daily", "ft3/s", "2001-01-01"),
        {"01000001": [10, GAP, -99], "01000002": [GAP, 1.234, GAP]},
        ["gage height", "maximum discharge", "1 value estimated", '"Ice"'],
    ),
    "rdb with two series": (
        tabbed(
            RDB + "datetime|7_00060_00003|8_00060_00003\n5s|15s|20d|14n|14n\n"
            "USGS|01000001|2001-01-01|1|2\nUSGS|01000001|2001-01-02|3|4\n"
        ),
        ("USGS RDB", "daily", "ft3/s", "2001-01-01"),
        {"01000001 series 7": [1, 3], "01000001 series 8": [2, 4]},
        ["Several series"],
    ),
    "legacy rdb with a web page": (
        tabbed(
            RDB + "dv_dt|dv_va|dv_cd\n5s|15s|10d|12n|3s\nUSGS|01000001|1895-10-01|740|\n"
            "USGS|01000001|1895-10-02|750|e\n <font size=2>\n<p>Error, line 217</font>\n"
        ),
        ("USGS RDB", "daily", "ft3/s", "1895-10-01"),
        {"01000001": [740, 750]},
        ["web page"],
    ),
    "rdb of monthly means": (
        tabbed(
            RDB + "parameter_cd|ts_id|year_nu|month_nu|mean_va\n5s|15s|5s|3n|4s|2s|12n\n"
            "USGS|01000001|00060|5|2000|12|8.5\nUSGS|01000001|00060|5|2001|2|9.5\n"
            "USGS|01000001|00065|6|2001|1|2.0\n"
        ),
        ("USGS RDB", "monthly", "ft3/s", "2000-12-01"),
        {"01000001": [8.5, GAP, 9.5]},
        ["water level"],
    ),
    "rdb of water years": (
        tabbed(
            "# year_nu  Water year for value\n" + RDB + "parameter_cd|ts_id|year_nu|mean_va\n"
            "5s|15s|5s|3n|4s|12n\nUSGS|01000001|00060|5|2000|8\nUSGS|01000001|00060|5|2001|9\n"
        ),
        ("USGS RDB", "annual", "ft3/s", "1999-10-01"),
        {"01000001": [8, 9]},
        [],
    ),
    "api csv": (
        "monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure,qualifier\n"
        "USGS-1,00060,00003,2001-01-02,6,ft^3/s,['ICE']\nUSGS-1,00060,00003,2001-01-01,5,ft^3/s,\n"
        "USGS-1,00065,00003,2001-01-01,2,ft,\nUSGS-1,00060,00001,2001-01-01,9,ft^3/s,\n",
        ("USGS CSV", "daily", "ft3/s", "2001-01-01"),
        {"USGS-1": [5, 6]},
        ["water level", "1 value affected by ice"],
    ),
    "geojson": (
        geojson(
            ("USGS-1", "00060", "2001-01-03", "7", ["ESTIMATED"]),
            ("USGS-1", "00060", "2001-01-02", None, None),
            ("USGS-1", "00060", "2001-01-01", "5", None),
            links=[{"rel": "next"}],
        ),
        ("USGS GeoJSON", "daily", "ft3/s", "2001-01-01"),
        {"USGS-1": [5, GAP, 7]},
        ["incomplete", "1 value estimated"],
    ),
    "reclamation workbook": (
        RECLAMATION,
        ("Reclamation natural flows", "monthly", "acre-ft", "1905-10-01"),
        {"09000001 Upper": [10, 20], "09000002 Lower": [7, 24]},
        ["InterveningNaturalFlow", "2 rows of summaries"],
    ),
    "reclamation csv": (
        '#Natural Flows (ac-ft/mon)\n#start 11 1906\n#end 1 1907\n"Up, CO",Down\n1,2\n3,-4\n5,6\n',
        ("Reclamation CSV", "monthly", "acre-ft", "1906-11-01"),
        {"Up, CO": [1, 3, 5], "Down": [2, -4, 6]},
        ["no dates"],
    ),
    "grdc daily": (
        grdc(
            "MEAN DAILY DISCHARGE (Q)",
            "Value",
            "2001-01-01;--:--;  1.500\n2001-01-02;--:--; -999.000\n2001-01-03;--:--;  2.250\n",
        ),
        ("GRDC", "daily", "m3/s", "2001-01-01"),
        {"123 ALDER at FORD": [1.5, GAP, 2.25]},
        ["-999"],
    ),
    "old grdc daily": (
        grdc(
            "MEAN DAILY DISCHARGE",
            "Original; Calculated; Flag",
            "2001-01-01;--:--; 1.000; 9.000; -999\n2001-01-02;--:--; -999.000; 2.000; 900\n",
        ),
        ("GRDC", "daily", "m3/s", "2001-01-01"),
        {"123 ALDER at FORD": [1, 2]},
        ["1 value calculated from water level"],
    ),
    "grdc monthly": (
        grdc(
            "MEAN MONTHLY DISCHARGE (MQ)",
            "Original; Calculated; Flag",
            "2001-01-00;--:--; 0.000; 3.000; 100\n2001-02-00;--:--; 4.000; -999.000; 0\n"
            "2001-03-00;--:--; 5.000; 50.000; 10\n",
        ),
        ("GRDC", "monthly", "m3/s", "2001-01-01"),
        {"123 ALDER at FORD": [3, 4, 5]},
        ["under 90%"],
    ),
    "wsc flow and level": (
        "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n"
        " ID,PARAM,Date,Value,SYM\n01AA001,1,2001/01/01,4.5,B\n01AA001,1,2001/01/02,4.25,\n"
        '01AA001,2,2001/01/01,101.2,\n\nDISCLAIMER\n"NOTICE: as is, 2001."\n',
        ("Water Survey of Canada", "daily", "m3/s", "2001-01-01"),
        {"01AA001": [4.5, 4.25]},
        ["water levels", "1 value affected by ice"],
    ),
    "wsc by day of the year": (
        " ID,PARAM,YEAR,DD,Value,SYM\nA,1,2001,365,1,\nA,1,2001,366,,\nA,1,2002,1,2,E\n",
        ("Water Survey of Canada", "daily", "m3/s", "2001-12-31"),
        {"A": [1, 2]},
        ["1 value estimated"],
    ),
    "wsc months across": (
        f" ID,PARAM,TYPE,YEAR,{MONTHS},Mean\nA,1,1,2001,1,2,3,4,5,6,7,8,9,10,11,12,6.5\n",
        ("Water Survey of Canada", "monthly", "m3/s", "2001-01-01"),
        {"A": TWELVE},
        [],
    ),
    "wsc days down and months across": (
        f" ID,PARAM,TYPE,YEAR,DD,{MONTHS.replace(',', ',SYM,')},SYM\n"
        "A,1,1,2001,1,,,2,B\nA,1,1,2001,31,1,\n",
        ("Water Survey of Canada", "daily", "m3/s", "2001-01-31"),
        {"A": [1, 2]},
        ["1 value affected by ice"],
    ),
    "wsc monthly": (
        " ID,PARAM,MM--YYYY,Value\nA,1,12--2000,1\nA,1,01--2001,2\n",
        ("Water Survey of Canada", "monthly", "m3/s", "2000-12-01"),
        {"A": [1, 2]},
        [],
    ),
    "wsc web service": (
        " ID,Date,Parameter/Paramètre,Value/Valeur,Symbol/Symbole\n"
        "A,2001-01-01,discharge/débit,1,\nA,2001-01-02,discharge/débit,2,\n"
        "A,2001-01-01,water level/niveau,9,\n",
        ("Water Survey of Canada", "daily", "m3/s", "2001-01-01"),
        {"A": [1, 2]},
        ["water levels"],
    ),
    "geomet": (
        "x,y,STATION_NUMBER,DATE,LEVEL,DISCHARGE,DISCHARGE_SYMBOL_EN\n"
        "-70,45,A,2001-01-01,9,1,Ice Conditions\n-70,45,A,2001-01-02,9,2,\n",
        ("Canada's GeoMet", "daily", "m3/s", "2001-01-01"),
        {"A": [1, 2]},
        ["water level", "1 value affected by ice"],
    ),
    "nrfa daily": (
        nrfa("gdf", "Flow", "Flow", "m3/s", "2001-01-01,0.049\n2001-01-02,,M\n2001-01-03,1.250,E"),
        ("NRFA", "daily", "m3/s", "2001-01-01"),
        {"1001 Alder at Ford": [0.049, GAP, 1.25]},
        ["1 value estimated"],
    ),
    "nrfa monthly": (
        nrfa("gmf", "Gauged Monthly Flow", "Flow", "m3/s", "2001-01,1\n2001-02,2\n"),
        ("NRFA", "monthly", "m3/s", "2001-01-01"),
        {"1001 Alder at Ford": [1, 2]},
        [],
    ),
    "old bom reference station": (
        '#,"Hydrologic Reference Stations"\n#,"Daily streamflow (ML/day) and quality code"\n'
        '#,"Alder Creek at Ford (401001A)"\nDate,Q,QCode\n2001-01-01,1.5,10\n2001-01-02,2,300\n',
        ("BoM reference station", "daily", "ML/day", "2001-01-01"),
        {"401001A Alder Creek at Ford": [1.5, 2]},
        ["1 value filled"],
    ),
    "monthly bom reference station": (
        '#,"Hydrologic Reference Stations"\n#,"Monthly streamflow (ML/month)"\n'
        "Date,Flow (ML)\n2001-01-01,30\n2001-02-01,40\n",
        ("BoM reference station", "monthly", "ML", "2001-01-01"),
        {"Flow": [30, 40]},
        [],
    ),
    "bom online": (
        online(
            "Water Course Discharge",
            "cumec",
            "2001-01-01T00:00:00.000+10:00,1.5,10,603\n2001-01-02T00:00:00.000+10:00,,-1,603\n"
            "2001-01-03T00:00:00.000+10:00,2.5,110,603\n",
        ),
        ("BoM Water Data Online", "daily", "m3/s", "2001-01-01"),
        {"401001 Alder Ck": [1.5, GAP, 2.5]},
        ["1 value estimated"],
    ),
    "ana": (
        ana(
            ("1", "01/02/2001", ["9", "9"], []),
            ("2", "01/02/2001", ["1,250", "2,500"], ["1", "2"]),
            ("1", "01/01/2001", [""] * 30 + ["7,125"], []),
        ),
        ("ANA HidroWeb", "daily", "m3/s", "2001-01-31"),
        {"100": [7.125, 1.25, 2.5]},
        ["1 value estimated", "raw (bruto): 1 month", "1 row"],
    ),
    "cdec daily": (
        CDEC + "ABC,D,41,M FLOW,20010101 0000,,10,e,CFS\nABC,D,41,M FLOW,20010102 0000,,---, ,CFS\n"
        "ABC,D,41,M FLOW,20010103 0000,,-5, ,CFS\nABC,D,15,STORAGE,20010101 0000,,900, ,AF\n"
        "ABC,D,8,FNF,20010101 0000,,12, ,CFS\nABC,D,8,FNF,20010102 0000,,BRT, ,CFS\n",
        ("CDEC", "daily", "ft3/s", "2001-01-01"),
        {"ABC M FLOW 41": [10, GAP, -5], "ABC FNF 8": [12, GAP, GAP]},
        ["STORAGE", "1 value estimated"],
    ),
    "cdec monthly": (
        CDEC + "ABC,M,65,MON FNF,20010101 0000,,10, ,AF\nABC,M,65,MON FNF,20010201 0000,,20, ,AF\n",
        ("CDEC", "monthly", "acre-ft", "2001-01-01"),
        {"ABC": [10, 20]},
        [],
    ),
    "camels": (
        "01000001 2001 01 01   255.00 A:e\n01000001 2001 01 02  -999.00 M\n"
        "01000001 2001 01 03     3.50 A\n",
        ("CAMELS US", "daily", "ft3/s", "2001-01-01"),
        {"01000001": [255, GAP, 3.5]},
        ["1 value estimated"],
    ),
    "british camels": (
        "date,precipitation,discharge_spec,discharge_vol\n2001-01-01,9,0.1,2\n2001-01-02,0,0.2,4\n",
        ("CAMELS", "daily", "m3/s", "2001-01-01"),
        {"Flow": [2, 4]},
        ["other columns"],
    ),
    "riverware trace": (
        "start_date: 2017-1-31 24:00\nunits: acre-ft/month\n-33\nNaN\n5\n",
        ("RiverWare", "monthly", "acre-ft", "2017-01-01"),
        {"Flow": [-33, GAP, 5]},
        ["no timestep"],
    ),
    "riverware days with a scale": (
        "# slot\nSTART_DATE: 2001-01-02 00:00\ntimestep: 1 DAY\nunits: cfs\nscale: 1000\n1.5\n2\n",
        ("RiverWare", "daily", "ft3/s", "2001-01-01"),
        {"Flow": [1500, 2000]},
        ["scale"],
    ),
    "riverware years": (
        "start_date: 2001-09-30 24:00\nend_date: 2002-09-30 24:00\nunits: acre-feet\n1\n2\n",
        ("RiverWare", "annual", "acre-ft", "2000-10-01"),
        {"Flow": [1, 2]},
        [],
    ),
    "statemod water years, run together": (
        statemod(
            "   10/2000  -      9/2001 ACFT  WYR",
            (2001, "A", [*TWELVE, 78]),
            (2001, "B gauge", ["1234567.", "7654321.", "-999.", "********", *TWELVE[4:]]),
        ),
        ("StateMod", "monthly", "acre-ft", "2000-10-01"),
        {"A": TWELVE, "B gauge": [1234567, 7654321, GAP, GAP, *TWELVE[4:]]},
        ["2 values"],
    ),
    "statemod irrigation years": (
        statemod("   11/2000  -     10/2001  CFS  IYR", (2001, "A", TWELVE)),
        ("StateMod", "monthly", "ft3/s", "2000-11-01"),
        {"A": TWELVE},
        [],
    ),
    "statemod calendar years, free format": (
        "1/2001 - 12/2001 ACFT CYR\n2001 A 1 2 3 4 5 6 7 8 9 10 11 12 78\n",
        ("StateMod", "monthly", "acre-ft", "2001-01-01"),
        {"A": TWELVE},
        [],
    ),
    "statemod days": (
        statemod("  2/2001 -  2/2001  CFS  CYR", ("2001   2", "A", [5] * 28 + [0, 0, 0, 140])),
        ("StateMod", "daily", "ft3/s", "2001-02-01"),
        {"A": [5] * 28},
        [],
    ),
    "psl": (
        " 2001 2001\n 2001 -1.5 2 3 4 5 6 7 8 9 0.25-9.90 -9.900\n -9.9\n An index\n 1981 base\n",
        ("NOAA PSL index", "monthly", "unknown", "2001-01-01"),
        {"An index": [-1.5, 2, 3, 4, 5, 6, 7, 8, 9, 0.25]},
        ["climate index"],
    ),
    "psl csv": (
        "Date, An index missing value -9.9 https://psl.noaa.gov/\n"
        "2001-01-01, -0.5\n2001-02-01, -9.900\n2001-03-01, 1\n",
        ("NOAA PSL CSV", "monthly", "unknown", "2001-01-01"),
        {"An index": [-0.5, GAP, 1]},
        [],
    ),
}  # fmt: skip
