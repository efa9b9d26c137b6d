"""How the public objects print, in text and in a notebook."""

from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest

from streamsim_core import MODELS, Reservoir, assess, score
from tests.support import record_of, seasonal_flows

SITE = "<img src=x> & \x1b[2J\n"


@cache
def objects():
    flows = np.c_[seasonal_flows(15), seasonal_flows(15, seed=1)]
    record = record_of(flows, sites=(SITE, "Creek"), unit="hm3", notes=(SITE,))
    fit = MODELS["par"]().fit(record)
    ensemble = fit.simulate(20)
    risk = assess(Reservoir(500, 1000), ensemble, sites=[SITE])
    card = score(ensemble, record.select(sites=[SITE]))
    return {"record": record, "fit": fit, "ensemble": ensemble, "risk": risk, "card": card}


@pytest.mark.parametrize("name", ["record", "fit", "ensemble", "risk", "card"])
def test_each_is_short_and_a_users_text_stays_text(name):
    text, page = repr(objects()[name]), ElementTree.fromstring(objects()[name]._repr_html_())
    assert len(text.splitlines()) < 30
    assert all(line.isprintable() and len(line) <= 100 for line in text.split("\n"))
    assert {e.tag for e in page.iter()} <= {"div", "strong", "table", "tr", "th", "td", "ul", "li"}
    if name != "card":
        assert "<img src=x> &" in text
        assert "<img src=x> &" in "".join(page.itertext())


def test_a_record_gives_each_sites_period_gaps_and_mean():
    flows = [[1, np.nan], [np.nan, np.nan], [2, np.nan], [np.nan, np.nan]]
    assert repr(record_of(flows, unit="m3/s", year_start=10)).splitlines() == [
        "Record of monthly flows at 2 sites, in m3/s, with years from October",
        "  Site  From     To       Missing  Mean",
        "  A     1950-01  1950-03  1        1.5",
        "  B                       all",
    ]


def test_many_sites_and_notes_are_counted():
    names = tuple(map(str, range(100)))
    lines = repr(record_of(np.ones((2, 100)), sites=names, notes=names)).splitlines()
    assert (len(lines), lines[18], lines[-1]) == (26, "  and 84 more", "- And 94 more, in .notes.")


def test_an_assessment_gives_its_risks_and_what_they_rest_on():
    record = record_of([10, 10, 1, 10, 10], "annual", unit="hm3")
    text = " ".join(repr(assess(Reservoir(0, 5), record, years=2)).split())
    assert text.startswith("Assessment on 4 windows of the record Risk Within 2 years")
    assert "Chance of a failure 50%" in text
    assert "Years with a failure 25%" in text
    assert "Record uncertainty is off" in repr(objects()["risk"])
