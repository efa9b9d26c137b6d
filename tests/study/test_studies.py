"""Studies: saving, repeating and refusing them."""

import base64
import json
import struct

import numpy as np
import pytest

from streamsim_core import StreamSimError, read_record
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.study import read_study, study_bytes
from streamsim_core.study.schema import StoredEnsemble
from tests.study.support import VERSION_1, VERSION_2
from tests.support import record_of, run_command, seasonal_flows, write_record


def test_version_1_opens_whole():
    study = read_study(VERSION_1.read_bytes())
    record = study.chosen().record
    assert (record.sites, record.unit, record.year_start) == (("Upper", "Lower"), "hm3", 10)
    assert (np.isnan(record.values).sum(), record.predictors[0].lag) == (1, 2)
    assert study.model("k-NN").lags == (1, 2)
    assert study.what_if.pins["Drier"].river.mean_flow == -10
    stored, saved_again = json.loads(VERSION_1.read_text()), json.loads(study_bytes(study))
    rewritten = {"saved_by", "version", "checksum", "what_if"}
    assert all(saved_again[key] == stored[key] for key in stored.keys() - rewritten)
    assert study.what_if.current.system.restrictions == ((50, 20), (25, 0))
    assert read_study(study_bytes(study)) == study


def test_version_2_opens_whole():
    study = read_study(VERSION_2.read_bytes())
    reservoir = study.what_if.pins["Drier"].system
    assert (len(reservoir.restrictions), reservoir.level_table[-1]) == (4, (130, 60, 900))
    assert (study.downscale.matching.months, study.downscale.distance) == ((5, 6, 7), "regression")
    assert study.downscale_tables["rain"].record.record().values.shape == (1095, 3)
    assert study.ensemble.ensemble().flows.shape == (5, 13, 12, 2)
    stored, saved_again = json.loads(VERSION_2.read_text()), json.loads(study_bytes(study))
    stored["downscale"]["matching"].setdefault("choose_k", False)
    stored["downscale"]["sampling"].setdefault("likelihood", "tempered")
    stored["what_if"].setdefault("projections", [])
    stored["ensemble"].setdefault("unit", "unknown")
    assert all(saved_again[key] == stored[key] for key in stored.keys() - {"saved_by", "checksum"})


@pytest.mark.parametrize(
    ("group", "name", "value"),
    [("matching", "choose_k", True), ("sampling", "likelihood", "paper")],
)
def test_a_study_keeps_how_the_weights_are_fitted(group, name, value):
    study = read_study(edited(["downscale", group, name], value, VERSION_2))
    assert json.loads(study_bytes(study))["downscale"][group][name] == value


def test_an_ensemble_is_stored_as_the_manual_says():
    flows = np.arange(48).reshape(2, 1, 12, 2) / 7
    stored = StoredEnsemble.of(Ensemble(flows, ("A", "B"), "unknown", 10, "other.csv"))
    assert struct.unpack("<48d", base64.b64decode(stored.flows)) == tuple(n / 7 for n in range(48))
    np.testing.assert_array_equal(stored.ensemble().flows, flows)


@pytest.mark.slow
def test_run_repeats_simulate_to_the_byte_without_the_source(tmp_path):
    flows = seasonal_flows(20) / 7
    flows[30] = np.nan
    source = write_record(tmp_path / "r.csv", record_of(np.c_[flows, flows[::-1]]))
    flags = [
        "--model",
        "mknn",
        "--set",
        "k=5",
        "--site",
        "A",
        "--year-start",
        "Oct",
        "--from",
        1952,
    ]
    flags += ["--unit", "m3/s", "--out-unit", "hm3", "--predictor", f"{source}:B:1", "--traces", 5]
    run_command("simulate", source, *flags, "--out", "a.csv", "--save-study", "s", cwd=tmp_path)
    source.unlink()
    assert run_command("run", "s", "--out", "b.csv", cwd=tmp_path).returncode == 0
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes()


def edited(path, value, study=VERSION_1):
    body = place = json.loads(study.read_text())
    del body["checksum"]
    *parents, last = path
    for key in parents:
        place = place[key]
    place[last] = value
    return json.dumps(body).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x80\x04pickle", "not a StreamSim study"),
        (b"[" * 100_000, "not a StreamSim study"),
        (VERSION_1.read_bytes()[:900], "cut short"),
        (VERSION_1.read_bytes().replace(b'"seed": 7', b'"seed": 8'), "changed since"),
        (edited(["version"], 3), "newer StreamSim"),
        (edited(["record", "values", 0], [1.0]), "equal column"),
        (edited(["record", "unit"], "furlongs"), 'damaged at "record.unit"'),
        (edited(["selection", "sites"], ["Nowhere"]), 'no site "Nowhere"'),
        (edited(["models", 0, "name"], "magic"), 'no model "magic"'),
        (edited(["models", 0, "settings", "k"], -1), "setting k"),
        (edited(["what_if", "current", "system", "capacity"], -5), "capacity"),
        (edited(["what_if"], [1]), 'damaged at "what_if"'),
        (edited(["ensemble", "shape", 0], 6, VERSION_2), "do not match its shape"),
        (edited(["ensemble", "flows"], "é", VERSION_2), "do not match its shape"),
        (edited(["downscale", "distance"], "far", VERSION_2), "downscale.distance"),
        (edited(["downscale", "matching", "k"], 0, VERSION_2), "k must"),
        (edited(["downscale", "matching", "stations"], ["Moor"], VERSION_2), "that it lacks"),
        (edited(["downscale"], None, VERSION_2), "no settings"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_study_is_refused(content, message):
    with pytest.raises(StreamSimError, match=message):
        read_study(content)


def test_a_study_is_not_taken_for_a_record():
    with pytest.raises(StreamSimError, match="a study, not a record"):
        read_record(VERSION_1)
