"""Studies: saving, repeating and refusing them."""

import json

import numpy as np
import pytest

from streamsim_core import StreamSimError, read_record
from streamsim_core.study import read_study, study_bytes
from tests.study.support import VERSION_1
from tests.support import record_of, run_command, seasonal_flows, write_record


def test_version_1_opens_whole():
    study = read_study(VERSION_1.read_bytes())
    record = study.chosen().record
    assert (record.sites, record.unit, record.year_start) == (("Upper", "Lower"), "hm3", 10)
    assert (np.isnan(record.values).sum(), record.predictors[0].lag) == (1, 2)
    assert study.model("k-NN").lags == (1, 2)
    assert study.what_if.pins["Drier"].river.mean_flow == -10
    stored, saved_again = json.loads(VERSION_1.read_text()), json.loads(study_bytes(study))
    assert all(saved_again[key] == stored[key] for key in stored.keys() - {"saved_by"})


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


def edited(path, value):
    body = place = json.loads(VERSION_1.read_text())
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
        (edited(["version"], 2), "newer StreamSim"),
        (edited(["record", "values", 0], [1.0]), "equal column"),
        (edited(["record", "unit"], "furlongs"), 'damaged at "record.unit"'),
        (edited(["selection", "sites"], ["Nowhere"]), 'no site "Nowhere"'),
        (edited(["models", 0, "name"], "magic"), 'no model "magic"'),
        (edited(["models", 0, "settings", "k"], -1), "setting k"),
        (edited(["what_if", "current", "system", "capacity"], -5), "capacity"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_study_is_refused(content, message):
    with pytest.raises(StreamSimError, match=message):
        read_study(content)


def test_a_study_is_not_taken_for_a_record():
    with pytest.raises(StreamSimError, match="a study, not a record"):
        read_record(VERSION_1)
