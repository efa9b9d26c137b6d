"""WaterML 1 (USGS and CUAHSI, as XML or as USGS's JSON) and WaterML 2."""

import html
import json
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pandas as pd

from streamsim_core.arrays import shifted
from streamsim_core.data.record import Record
from streamsim_core.errors import StreamSimError
from streamsim_core.readers.agencies.frame.agency import Agency
from streamsim_core.readers.agencies.standards.series import LabelledSeries, record_of
from streamsim_core.readers.document import Document

_XLINK = "{http://www.w3.org/1999/xlink}"
_STATISTICS = {"00001": "maximum", "00002": "minimum"}
_MIDNIGHT = re.compile(r"(\d{4}-\d\d-\d\d)T00:00")


def recognises_xml(document: Document) -> bool:
    return bool(re.match(r"\s*<(?:[?!]|[\w:]+\s[^>]{0,2000}xmlns|timeSeries)", document.text))


def read_xml(document: Document) -> Record:
    root = _parsed(document.text)
    found = [each for series in root.iterfind(".//{*}timeSeries") for each in _version_1(series)]
    notes: list[str] = []
    observations = [e for e in root.iter() if e.tag.endswith("}OM_Observation")] or [root]
    for observation in observations:
        for series in observation.iter():
            if series.tag.endswith("}MeasurementTimeseries"):
                found.append(_version_2(observation, series, notes))
    if not found and "waterml" not in document.text.lower():
        raise StreamSimError("The file is a web page, or XML that is not WaterML.")
    return record_of(document, found, list(dict.fromkeys(notes)))


def _parsed(text: str) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    try:
        return fromstring(text.lstrip())
    except DefusedXmlException:
        raise StreamSimError("The XML declares entities, which are never expanded.") from None
    except (ParseError, ValueError) as error:
        raise StreamSimError(
            f"The file is a web page, or XML that is cut short or damaged ({error}). "
            "Download it again."
        ) from None


def _text(parent: Element, *tags: str) -> str:
    """The text of the first of these that `parent` holds, at any depth."""
    texts = (parent.findtext(f".//{{*}}{tag}", "").strip() for tag in tags)
    return next(filter(None, texts), "")


def _version_1(series: Element) -> Iterator[LabelledSeries]:
    options = [each.get("optionCode", "") for each in series.iterfind(".//{*}option")]
    words = [_text(series, "variableName"), _text(series, "dataType")]
    label = " ".join([*words, *(_STATISTICS.get(code, "") for code in options)])
    unit = _text(series, "unitCode", "unitAbbreviation", "unitsAbbreviation", "units", "unitName")
    site, missing = _text(series, "siteCode"), _text(series, "noDataValue", "NoDataValue")
    for values in series.iterfind("{*}values"):
        # CUAHSI's services put every method and level of checking in one list.
        methods: dict[str, list[tuple[str, str, str]]] = {}
        for value in values.iterfind("{*}value"):
            point = (
                value.get("dateTime", ""),
                (value.text or "").strip(),
                value.get("qualifiers", ""),
            )
            method = value.get("methodCode", "") + value.get("qualityControlLevelCode", "")
            methods.setdefault(method, []).append(point)
        for method, points in methods.items():
            yield LabelledSeries(site, label, unit, points, method, missing)


def _version_2(observation: Element, series: Element, notes: list[str]) -> LabelledSeries:
    defaults = series.find("{*}defaultPointMetadata")
    defaults = series if defaults is None else defaults
    interpolation = _reference(defaults, "interpolationType", "href").lower()
    extreme = interpolation[:3] if interpolation[:3] in ("max", "min") else ""
    words = [_reference(observation, tag, "title") for tag in ("observedProperty", "procedure")]
    statistics = [each.get(f"{_XLINK}title", "") for each in observation.iterfind(".//{*}name")]
    extremes = [word for word in statistics if word.lower() in _STATISTICS.values()]
    uom = series.find(".//{*}uom")
    unit = (
        ""
        if uom is None
        else uom.get("code") or uom.get("uom") or _reference(series, "uom", "title")
    )
    usual = "" if defaults is series else _flags(defaults)
    points = [_point(pair, usual) for pair in series.iterfind("{*}point/*")]
    if points and not any(time for time, _, _ in points):
        points = _evenly_spaced(series, points)
    if interpolation.endswith("prec") and all(_MIDNIGHT.match(time) for time, _, _ in points):
        points = [(_day_before(time), value, flags) for time, value, flags in points]
        notes.append("The file stamps each value with the midnight that ends its period.")
    site = (
        _reference(observation, "featureOfInterest", "title")
        or _text(observation, "identifier")
        or _reference(observation, "descriptionReference", "title")
    )
    return LabelledSeries(site, " ".join([*words, extreme, *extremes]), unit, points)


def _reference(parent: Element, tag: str, preferred: str) -> str:
    """What an element links to: its title, or the last part of its address."""
    if (element := parent.find(f".//{{*}}{tag}")) is None:
        return ""
    title, address = (element.get(_XLINK + name, "") for name in ("title", "href"))
    last = re.split("[/#]", address)[-1]
    return (title or last if preferred == "title" else last or title) or _text(element, "name")


def _point(pair: Element, usual_flags: str) -> tuple[str, str, str]:
    parts = {part.tag.rpartition("}")[2]: part for part in pair}
    time, value = ((parts[n].text or "").strip() if n in parts else "" for n in ("time", "value"))
    return time, value, _flags(parts["metadata"]) if "metadata" in parts else usual_flags


def _flags(point: Element) -> str:
    flags = [_reference(point, tag, "href") for tag in ("qualifier", "quality", "nilReason")]
    return " ".join([*flags, _text(point, "qualifier//{*}value")]).strip()


def _evenly_spaced(
    series: Element, points: list[tuple[str, str, str]]
) -> list[tuple[str, str, str]]:
    """Points without times follow from the series' baseTime and spacing."""
    spacing = _text(series, "spacing")
    try:
        months = {"P1M": 1, "P1Y": 12}.get(spacing)
        step = pd.DateOffset(months=months) if months else pd.Timedelta(spacing)
        times = pd.date_range(_text(series, "baseTime"), periods=len(points), freq=step)
    except (ValueError, OverflowError, TypeError, ZeroDivisionError):
        raise StreamSimError("The values have neither times nor a baseTime and spacing.") from None
    return [(time.isoformat(), *point[1:]) for time, point in zip(times, points, strict=True)]


def _day_before(time: str) -> str:
    try:
        return str(shifted(np.datetime64(time[:10]), -1))
    except ValueError:
        return time  # reported with the other dates


def recognises_json(document: Document) -> bool:
    text = document.text
    return bool(re.match(r"\s*\{", text)) and '"timeSeries"' in text and '"queryInfo"' in text


def read_json(document: Document) -> Record:
    try:
        reply = json.loads(document.text)
        found = [s for each in reply.get("value", reply)["timeSeries"] for s in _from_json(each)]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise StreamSimError("The JSON is cut short or damaged. Download it again.") from None
    return record_of(document, found)


def _from_json(series: Any) -> Iterator[LabelledSeries]:
    variable, site = series["variable"], str(series["sourceInfo"]["siteCode"][0]["value"])
    options = variable.get("options", {}).get("option", ())
    statistics = [_STATISTICS.get(option.get("optionCode"), "") for option in options]
    label = " ".join([html.unescape(variable["variableName"]), *statistics])
    unit, missing = str(variable["unit"]["unitCode"]), str(variable.get("noDataValue"))
    for values in series["values"]:
        points = [
            (str(each["dateTime"]), str(each["value"]), " ".join(each.get("qualifiers", ())))
            for each in values["value"]
        ]
        yield LabelledSeries(site, label, unit, points, missing=missing)


READERS = (
    Agency("WaterML", recognises_xml, read_xml, is_table=False),
    Agency("USGS JSON", recognises_json, read_json, is_table=False),
)
