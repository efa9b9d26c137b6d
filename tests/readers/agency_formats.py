"""Wrapping a few rows in each agency's format."""

import io
import json

import openpyxl

RDB = "# U.S. Geological Survey\nagency_cd|site_no|"
CDEC = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\n"
HUBEAU = (
    "code_station;date_obs_elab;resultat_obs_elab;code_statut;code_qualification;"
    "grandeur_hydro_elab\n"
)


def tabbed(text):
    return text.replace("|", "\t")


def geojson(*rows, links=()):
    names = ("monitoring_location_id", "parameter_code", "time", "value", "qualifier")
    features = [{"properties": dict(zip(names, row, strict=True))} for row in rows]
    return json.dumps({"type": "FeatureCollection", "features": features, "links": list(links)})


def grdc(content, columns, rows):
    return (
        "# Title:   GRDC STATION DATA FILE\n# GRDC-No.:   123\n# River:   ALDER\n"
        f"# Station:   FORD\n# Data Set Content:   {content}\n# Unit of measure:   m³/s\n"
        f"# DATA\nYYYY-MM-DD;hh:mm; {columns}\n{rows}"
    )


def ana(*rows, kind="Vazao"):
    """Each row is a level, a date, and the values and statuses of its first days."""
    days = [f"{kind}{day:02}" for day in range(1, 32)]
    header = ["EstacaoCodigo", "NivelConsistencia", "Data", *days, *(f"{d}Status" for d in days)]
    lines = [
        ";".join(["100", level, date, *(values + [""] * 31)[:31], *(flags + [""] * 31)[:31]])
        for level, date, values, flags in rows
    ]
    return "\n".join(["Sistema de Informações Hidrológicas", "", ";".join(header), *lines])


def nrfa(code, name, parameter, unit, rows):
    return (
        "file,timestamp,2020-01-01T10:00:00\nstation,id,1001\nstation,name,Alder at Ford\n"
        f"dataType,id,{code}\ndataType,name,{name}\ndataType,parameter,{parameter}\n"
        f"dataType,units,{unit}\ndata,first,2001-01-01\n{rows}"
    )


def online(parameter, unit, rows):
    return (
        "#Station Long Name,Alder Ck\n#Station Number,401001\n"
        f"#Parameter Type Name,{parameter}\n#Unit Symbol,{unit}\n"
        f"#Timestamp,Value,Quality Code,Interpolation Type\n{rows}"
    )


def statemod(header, *rows):
    lines = [
        f"{when} {site:<12}" + "".join(f"{v:>8}" for v in values) for when, site, values in rows
    ]
    return "\n".join(["# comment", header, *lines])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def natural_flows(label, unit, *rows):
    return [
        ["Natural flows are subject to change"],
        ["Corresponding USGS gauge number", "09000001", None, "09000002"],
        ["USGS gauge name", "Upper", None, "Lower"],
        [label, unit, None, unit],
        *([when, upper, None, lower] for when, upper, lower in rows),
        [],
        ["1906-2020 average", 5, None, 5],
        ["Diff 2019 NF", 1, None, 1],
    ]
