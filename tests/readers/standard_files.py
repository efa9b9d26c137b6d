"""Writers of small WaterML, USGS JSON and NetCDF files."""

import json

import netCDF4
import numpy as np


def waterml_1(*series):
    """Each series is a name, a unit, a statistic's code, and its times with their values."""
    parts = [
        "<w:timeSeries><w:sourceInfo><w:siteCode>01000001</w:siteCode></w:sourceInfo><w:variable>"
        f"<w:variableName>{name}</w:variableName><w:unit><w:unitCode>{unit}</w:unitCode></w:unit>"
        f'<w:options><w:option name="Statistic" optionCode="{statistic}"/></w:options>'
        "<w:noDataValue>-999999.0</w:noDataValue></w:variable><w:values>\n"
        + "".join(f'<w:value qualifiers="P" dateTime="{t}">{v}</w:value>\n' for t, v in points)
        + "</w:values></w:timeSeries>"
        for name, unit, statistic, points in series
    ]
    opening = '<w:timeSeriesResponse xmlns:w="http://www.cuahsi.org/waterML/1.1/">'
    return f"{opening}{''.join(parts)}</w:timeSeriesResponse>"


def usgs_json(*series):
    parts = [
        {
            "sourceInfo": {"siteCode": [{"value": "01000001"}]},
            "variable": {
                "variableName": name,
                "unit": {"unitCode": unit},
                "options": {"option": [{"name": "Statistic", "optionCode": statistic}]},
                "noDataValue": -999999.0,
            },
            "values": [
                {
                    "value": [
                        {"value": str(v), "qualifiers": ["P"], "dateTime": t} for t, v in points
                    ]
                }
            ],
        }
        for name, unit, statistic, points in series
    ]
    return json.dumps({"value": {"queryInfo": {}, "timeSeries": parts}})


def waterml_2(*series):
    """Each series is a name, a unit, an interpolation type, and its times with their values."""

    def point(time, value):
        time = f"<time>{time}</time>" if time else ""
        value = "<value/>" if value is None else f"<value>{value}</value>"
        return f"<point><MeasurementTVP>{time}{value}</MeasurementTVP></point>\n"

    parts = [
        f'<observationMember><om:OM_Observation><om:observedProperty x:title="{name}"/>'
        '<om:featureOfInterest x:href="stations/Alder"/><om:result><MeasurementTimeseries>'
        "<metadata><MeasurementTimeseriesMetadata><baseTime>2001-01-01T00:00:00</baseTime>"
        "<spacing>P1M</spacing></MeasurementTimeseriesMetadata></metadata><defaultPointMetadata>"
        f'<DefaultTVPMeasurementMetadata><uom code="{unit}"/><interpolationType x:href="a/{kind}"/>'
        "</DefaultTVPMeasurementMetadata></defaultPointMetadata>"
        + "".join(point(*each) for each in points)
        + "</MeasurementTimeseries></om:result></om:OM_Observation></observationMember>"
        for name, unit, kind, points in series
    ]
    return (
        '<?xml version="1.0" encoding="UTF-8"?><Collection xmlns="http://www.opengis.net/waterml/2.0"'
        ' xmlns:om="http://www.opengis.net/om/2.0" xmlns:x="http://www.w3.org/1999/xlink">'
        f"{''.join(parts)}</Collection>"
    )


def netcdf(path, format="NETCDF4", about=None, **variables):
    """Each variable is its dimensions, its values and its attributes."""
    with netCDF4.Dataset(path, "w", format=format) as file:
        file.setncatts(about or {})
        for name, (dimensions, values, attributes) in variables.items():
            values = np.asarray(values)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            kind = str if values.dtype.kind == "U" else "f8"
            variable = file.createVariable(name, kind, dimensions.split())
            variable[:] = values
            variable.setncatts(attributes)
    return path
