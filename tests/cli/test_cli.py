import json

import numpy as np
import pandas as pd
import pytest

from streamsim_core import MODELS, read_record, write_ensemble
from streamsim_core.cli.output import OutputOptions
from streamsim_core.data.ensemble import describe_corrections
from tests.support import record_of, run_command, seasonal_flows, streamsim, write_record


@pytest.fixture
def source(tmp_path):
    flows = np.c_[seasonal_flows(), seasonal_flows(seed=1)]
    return write_record(tmp_path / "river.csv", record_of(flows, sites=("Up, stream", "=1+1")))


def test_inspect(tmp_path):
    path = write_record(tmp_path / "r.csv", record_of([np.nan, 1, np.nan, 5]))
    facts = json.loads(run_command("inspect", path, "--json").stdout)
    site = {"first": "1950-02-01", "last": "1950-04-01", "valid": 2, "missing": 1, "mean": 3}
    assert (facts["step"], facts["unit"]) == ("monthly", "unknown")
    assert facts["sites"] == [{"name": "A", **site}]
    assert "1950-04-01" in run_command("inspect", path).stdout


def test_simulate_writes_what_the_library_gives(source, tmp_path):
    out = tmp_path / "out.csv"
    flags = "--model knn --traces 3 --seed 7 --year-start Oct --from 1955 --to 1984"
    done = run_command("simulate", source, "--out", out, *flags.split(), "--set", "lags=1,2")
    assert done.returncode == 0
    table = pd.read_csv(out)
    assert list(table) == ["trace", "year", "month", "Up, stream", "'=1+1"]
    index = table.iloc[[0, 3, 12, -1], :3].to_numpy().tolist()
    assert index == [[1, 1, 10], [1, 1, 1], [1, 2, 10], [3, 30, 9]]
    record = read_record(source).select(year_start=10, first_year=1955, last_year=1984)
    flows = MODELS["knn"](lags=[1, 2]).fit(record).simulate(3, seed=7).flows
    np.testing.assert_array_equal(table.iloc[:, 3:], flows.reshape(-1, 2))


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--model arima", 'no model "arima"'),
        ("--model knn --set k", "KEY=VALUE"),
        ("--model knn --set self=3", 'no setting "self"'),
        ("--model par --traces 999999999", "memory"),
        ("--model par --from 1985", "5 usable years"),
        ("--model par --year-start 0", "not a month"),
    ],
)
def test_a_mistake_gives_one_message_and_keeps_the_earlier_output(source, tmp_path, flags, message):
    out = tmp_path / "out.csv"
    out.write_text("earlier")
    done = run_command("simulate", source, "--out", out, *flags.split())
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert message in done.stderr
    assert out.read_text() == "earlier"
    assert sorted(tmp_path.iterdir()) == [out, source]


@pytest.mark.slow
def test_the_input_is_never_overwritten(source):
    before = source.read_bytes()
    assert streamsim("simulate", source, "--model", "par", "--out", source).returncode == 2
    assert source.read_bytes() == before


def test_a_run_written_in_parts_is_the_run_made_whole(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("streamsim_core.models.frame.fit._PART_VALUES", 32 * 36)
    record, model = (
        record_of(np.abs(seasonal_flows() - 60)),
        MODELS["mknn"](record_uncertainty=True),
    )
    OutputOptions(tmp_path / "parts.csv").simulate(model, record, 300, 3, 5)
    whole = model.fit(record).simulate(300, 3, 5)
    write_ensemble(whole, tmp_path / "whole.csv")
    assert (tmp_path / "parts.csv").read_bytes() == (tmp_path / "whole.csv").read_bytes()
    assert describe_corrections(whole)[0] in capsys.readouterr().err


def test_the_list_of_commands_is_not_cut_off():
    commands = run_command("--help").stdout.partition("Commands:")[2]
    assert "downscale" in commands
    assert "..." not in commands


def test_plan_warns_of_a_missing_unit_and_of_shares_given_for_percents(tmp_path):
    path = write_record(tmp_path / "r.csv", record_of(seasonal_flows()))
    line = ["plan", path, "--model", "par", "--traces", 16, "--years", 5]
    line += ["--capacity", 900, "--demand", 900]
    slipped = run_command(*line, "--restriction", "0.5:0.15")
    sound = run_command(*line, "--restriction", "50:1", "--unit", "hm3")
    assert slipped.returncode == sound.returncode == 0
    for words in ("give --unit", "in percent"):
        assert words in slipped.stderr
        assert words not in sound.stderr
