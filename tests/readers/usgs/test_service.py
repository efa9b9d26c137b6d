"""Fetching by gauge number, through the real `dataretrieval` and a server on this computer."""

import json
import pickle
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from streamsim_core.errors import StreamSimError
from streamsim_core.readers.usgs import client, service
from streamsim_core.readers.usgs.service import fetch_gauge
from tests.readers.usgs_server import Fault, usgs_server
from tests.support import shared

GAUGE = "01440000"
OTHER = "01440001"
KEY = "SecretKey123"


@pytest.fixture(autouse=True)
def usgs(monkeypatch):
    """Every test talks to this server: one gauge, with five days in pages of two."""
    monkeypatch.setattr(client, "RETRY_PAUSES", (0, 0))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.delenv("API_USGS_PAT", raising=False)
    service._cache.clear()
    with usgs_server() as server:
        monkeypatch.setenv("STREAMSIM_USGS_URL", server.url)
        server.page_size = 2
        server.add_gauge(GAUGE)
        server.add_series(GAUGE, "1999-12-30", [1, 2, 3, 4, 5])
        server.add_gauge(OTHER, "ALDER POND")
        yield server


@pytest.fixture
def takes_keys(monkeypatch, usgs):
    """The library sends a key only to USGS's own host; have it trust this server instead."""
    for module in ("credentials", "transport.http"):
        monkeypatch.setattr(
            f"dataretrieval.{module}.accepts_api_key", lambda url: str(url).startswith(usgs.url)
        )


def refusal(number=GAUGE, **options):
    with pytest.raises(StreamSimError) as caught:
        fetch_gauge(number, **options)
    return str(caught.value)


def on_later_pages(fault):
    return lambda request: fault if "offset" in request.query else None


@pytest.mark.parametrize("typed", [GAUGE, f" USGS-{GAUGE} ", f"usgs:{GAUGE}"])
def test_every_page_arrives_in_order_with_its_period(usgs, typed):
    usgs.add_series(GAUGE, "1999-12-30", [9], series="level", parameter_code="00065")
    usgs.add_series(GAUGE, "1999-12-30", [9], series="maximum", statistic_id="00001")
    record = fetch_gauge(typed)
    assert record.values.tolist() == [[1], [2], [3], [4], [5]]
    assert (record.step, record.unit, record.sites) == ("daily", "ft3/s", (f"USGS-{GAUGE}",))
    assert "MILL BROOK" in record.notes[0]
    assert "5 daily values from 1999-12-30 to 2000-01-03" in record.notes[0]


def test_rows_that_the_real_service_once_sent(usgs):
    sample = shared("data", "formats", "usgs_ogc", "daily_02238500.geojson")
    features = json.loads(sample.read_text())["features"]
    usgs.add_gauge("02238500")
    usgs.collections["daily"] += [{"id": f["id"], **f["properties"]} for f in features]
    record = fetch_gauge("02238500")
    assert "10 daily values from 2024-02-14 to 2024-03-16" in record.notes[0]
    assert np.nanmean(record.values) == pytest.approx(194.43)


def test_codes_become_gaps_and_flagged_numbers_stay(usgs):
    days = [
        -999999,
        {"value": "7", "qualifier": ["ESTIMATED", "ICE"]},
        {"value": None, "qualifier": ["ICE"]},
        {"value": "0", "qualifier": ["ESTIMATED"]},
        "Eqp",
        {"value": "-2.5", "approval_status": "Provisional"},
        -999999,
    ]
    usgs.add_series(OTHER, "2020-01-01", days)
    record = fetch_gauge(OTHER)
    present = np.isfinite(record.values[:, 0])
    assert record.values[present, 0].tolist() == [7, 0, -2.5]
    assert list(map(str, record.dates[present])) == ["2020-01-02", "2020-01-04", "2020-01-06"]
    assert "3 daily values from 2020-01-02 to 2020-01-06" in record.notes[0]
    for count in ("2 values estimated", "1 value affected by ice", "1 value provisional"):
        assert count in " ".join(record.notes)


def test_two_series_become_two_sites_the_longer_first(usgs):
    usgs.add_series(GAUGE, "2000-01-03", [50, 60], series="a0", description="Spillway; left, upper")
    record = fetch_gauge(GAUGE)
    assert record.sites == (
        f"USGS-{GAUGE} series 1",
        f"USGS-{GAUGE} series 2 Spillway; left, upper",
    )
    np.testing.assert_array_equal(record.values[-3:], [[4, np.nan], [5, 50], [np.nan, 60]])
    assert "series 2 has 2 daily values from 2000-01-03 to 2000-01-04" in record.notes[0]


def test_series_that_usgs_does_not_describe_are_still_told_apart(usgs):
    usgs.add_series(GAUGE, "2000-01-03", [50], series="b2")
    usgs.collections["time-series-metadata"].clear()
    assert fetch_gauge(GAUGE).sites == (f"USGS-{GAUGE} series 1", f"USGS-{GAUGE} series 2")


@pytest.mark.parametrize("typed", ["", "1440000", f"{GAUGE},{OTHER}", "../x", "1" * 16, KEY])
def test_what_is_not_a_gauge_number_is_neither_sent_nor_repeated(usgs, typed):
    message = refusal(typed)
    assert "8 to 15 digits" in message
    assert KEY not in message
    assert usgs.requests == []


def test_an_unknown_gauge():
    assert "no gauge 99999999" in refusal("99999999")


@pytest.mark.parametrize("values", [[], [-999999, {"value": None}]])
def test_a_gauge_without_discharge(usgs, values):
    usgs.add_series(OTHER, "2020-01-01", values)
    assert "(ALDER POND) has no daily mean discharge" in refusal(OTHER)


def test_a_value_without_a_date_is_refused(usgs):
    usgs.add_series(OTHER, "2020-01-01", [1, {"value": "2", "time": "soon"}, 3])
    assert "USGS sent" in refusal(OTHER)


def test_no_network(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as closed:
        monkeypatch.setenv("STREAMSIM_USGS_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
    assert "Cannot reach USGS" in refusal()


FAULTS = [
    (Fault(429, retry_after=1800), "rate limit has been reached. Try again in 30 minutes", 1),
    (Fault(429), "rate limit has been reached. Try again later", 3),
    (Fault(503), "HTTP 503", 3),
    (Fault(400), "HTTP 400", 1),
    (Fault(403), "API key", 1),
    (Fault(cut=True), "connection broke", 3),
    (Fault(body="<html>Sign in</html>"), "not USGS data", 1),
]


@pytest.mark.parametrize(("fault", "words", "attempts"), FAULTS)
def test_a_failure_is_named_after_few_attempts(usgs, fault, words, attempts):
    usgs.fault = lambda request: fault
    assert words in refusal()
    assert len(usgs.requests) == attempts


@pytest.mark.parametrize(("fault", "words"), [case[:2] for case in FAULTS])
def test_a_failure_on_a_later_page_gives_no_part_of_the_record(usgs, fault, words):
    usgs.fault = on_later_pages(fault)
    assert words in refusal()


def test_a_passing_failure_is_retried(usgs):
    faults = iter([None, None, Fault(503)])
    usgs.fault = lambda request: next(faults, None)
    assert fetch_gauge(GAUGE).values.ravel().tolist() == [1, 2, 3, 4, 5]


def test_an_answer_that_never_ends_is_given_up(usgs, monkeypatch):
    monkeypatch.setattr(client, "MAX_SECONDS", 0.5)
    usgs.fault = on_later_pages(Fault(drips=True))
    assert "did not finish answering in 0.5 seconds" in refusal()


def test_nothing_is_asked_after_the_deadline(usgs, monkeypatch):
    fetch_gauge(GAUGE)  # loads the library, which would use up the time
    usgs.page_size = 1
    usgs.add_series(OTHER, "1990-01-01", range(500), series="b")
    usgs.fault = lambda request: usgs.closing.wait(0.05) or None
    monkeypatch.setattr(client, "MAX_SECONDS", 0.5)
    with pytest.raises(StreamSimError, match="did not finish"):
        fetch_gauge(OTHER)
    asked = len(usgs.requests)
    for thread in threading.enumerate():
        if thread.name == "usgs":
            thread.join(10)
            assert not thread.is_alive()
    assert len(usgs.requests) <= asked + 1  # one may have been on its way


ROW = {"id": "x", "properties": {"time_series_id": "a1", "time": "1999-01-01", "value": "1"}}


@pytest.mark.parametrize(
    "page",
    [
        "",
        "{}",
        '{"features": [{"id"',
        json.dumps({"features": [ROW]}),
        json.dumps({"features": [ROW], "links": [], "numberReturned": 2}),
        json.dumps({"features": [ROW], "links": [], "numberMatched": 5}),
        json.dumps({"features": [ROW], "links": [{"rel": "next", "href": ""}]}),
        json.dumps({"features": [], "links": [{"rel": "next", "href": "?offset=4"}]}),
    ],
)
def test_a_page_cut_short_is_not_the_end_of_the_record(usgs, page):
    usgs.fault = on_later_pages(Fault(body=page))
    assert "cut short" in refusal()


def test_too_many_values_are_refused(monkeypatch):
    monkeypatch.setattr(client, "MAX_ROWS", 4)
    assert "limit of 4 values" in refusal()


def test_records_are_cached_for_a_while_and_failures_are_not(usgs):
    usgs.fault = lambda request: Fault(400)
    refusal()
    usgs.fault = lambda request: None
    record = fetch_gauge(GAUGE)
    usgs.requests.clear()
    assert fetch_gauge(f"USGS-{GAUGE}") is record
    assert usgs.requests == []
    assert service._cache.currsize == record.values.nbytes
    service._cache.expire(service._cache.timer() + service.CACHE_SECONDS + 1)
    assert fetch_gauge(GAUGE) is not record


def test_visitors_at_the_same_moment_each_send_their_own_key(usgs, takes_keys):
    usgs.add_series(OTHER, "2020-01-01", [1, 2, 3, 4, 5])
    in_step = threading.Barrier(2, timeout=30)
    usgs.fault = lambda request: in_step.wait() and None
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda n, key: fetch_gauge(n, api_key=key), [GAUGE, OTHER], [KEY, None]))
    sent = {(GAUGE in str(request.query), request.api_key) for request in usgs.requests}
    assert sent == {(True, KEY), (False, None)}
    assert KEY.encode() not in pickle.dumps(dict(service._cache))


def test_the_key_can_come_from_the_environment(usgs, takes_keys, monkeypatch):
    monkeypatch.setenv("API_USGS_PAT", KEY)
    fetch_gauge(GAUGE, api_key=" ")
    assert {request.api_key for request in usgs.requests} == {KEY}


@pytest.mark.parametrize("key", [KEY, f"{KEY}\nx", f"{KEY}é"])
def test_a_refused_key_is_not_repeated(usgs, takes_keys, caplog, key):
    usgs.fault = lambda request: Fault(403, f'{{"description": "bad key {request.api_key}"}}')
    message = refusal(api_key=key)
    assert "API key" in message
    assert KEY not in message + caplog.text


@pytest.mark.slow
def test_importing_does_not_load_the_library():
    code = f"import sys, {service.__name__}; print('dataretrieval' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.slow
def test_the_form_shows_errors_and_returns_a_source_once():
    script = """
import streamlit as st
from streamsim_core.ui.data.usgs import gauge_form
st.session_state.source = gauge_form()
"""
    app = AppTest.from_string(script, default_timeout=60).run()
    app.text_input("usgs-gauge").set_value("99999999")
    app.button[0].click().run()
    assert "no gauge 99999999" in app.error[0].value
    assert app.session_state.source is None
    app.text_input("usgs-gauge").set_value(GAUGE)
    app.button[0].click().run()
    assert app.session_state.source.name == f"USGS {GAUGE}"
    assert "Geological Survey" in app.session_state.source.credit
    assert app.run().session_state.source is None
