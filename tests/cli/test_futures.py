"""Futures at the shell and in studies."""

import json

import numpy as np
import pandas as pd
import pytest

from streamsim_core import MODELS, read_record
from streamsim_core.futures import examples
from streamsim_core.futures.specs import PeriodFuture
from streamsim_core.study import read_study
from streamsim_core.study.future_list import FutureList
from tests.support import record_of, run_command, seasonal_flows, write_record

RECORD = record_of(seasonal_flows())
RUN = "--model par --traces 20 --years 10"
PLAN = f"plan river.csv {RUN} --capacity 400 --demand 1100"


@pytest.fixture
def run(tmp_path):
    write_record(tmp_path / "river.csv", RECORD)
    write_record(tmp_path / "rings.csv", examples.example_rings(RECORD).rings.record())
    write_record(tmp_path / "weather.csv", examples.example_weather(RECORD).weather.record())
    return lambda line: run_command(*line.split(), cwd=tmp_path)


@pytest.mark.parametrize(
    "flags",
    [
        "--like-period 1955:1970",
        "--tree-rings rings.csv --ring-years 1300:1599 --ring-drought",
        "--weather weather.csv --rain -10 --warming 2 --growing",
        "--sensitivities 2:-5 --warming 2",
        "--ensemble other.csv",
    ],
)
@pytest.mark.slow
def test_a_study_repeats_its_future_and_python_gives_the_same_flows(run, tmp_path, flags):
    run(f"simulate river.csv {RUN} --seed 5 --out other.csv")
    done = run(f"simulate river.csv {RUN} {flags} --out a.csv --save-study s.streamsim")
    assert "The future:" in done.stderr
    run("run s.streamsim --out b.csv")
    run("run s.streamsim --future 0 --out c.csv")
    first, again, plain = ((tmp_path / f"{name}.csv").read_bytes() for name in "abc")
    assert first == again != plain
    future = read_study((tmp_path / "s.streamsim").read_bytes()).future_list().chosen
    fit = MODELS["par"]().fit(read_record(tmp_path / "river.csv"))
    flows = future.apply(fit).simulate(20, 10, 1).flows
    np.testing.assert_allclose(pd.read_csv(tmp_path / "a.csv")["A"], flows.ravel(), rtol=1e-5)


@pytest.mark.slow
def test_plan_names_its_future_and_tables_it_beside_the_record(run, tmp_path):
    drier = "--sensitivities 2:-5 --rain -10"
    plain, found = (json.loads(run(f"{PLAN} {flags} --json").stdout) for flags in ("", drier))
    failed = {name: row["Baseline"]["years_failed"] for name, row in found["futures"].items()}
    assert failed == {each["future"]: each["years_failed"] for each in (plain, found)}
    assert found["years_failed"] > plain["years_failed"]
    printed = run(f"{PLAN} {drier} --report r.html").stdout
    for text in (printed, (tmp_path / "r.html").read_text(encoding="utf-8")):
        assert found["future"] in text
        assert "No plan meets the target in both futures." in text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--like-period 1900:1930", "outside the record"),
        ("--like-period dry", "FIRST:LAST"),
        ("--tree-rings river.csv", "monthly"),
        ("--rain -10", "need a climate future"),
        ("--lever rain=-10", "--rain"),
        ("--ring-drought", "need --tree-rings"),
        ("--sensitivities 2:-5 --warming 40", "warming"),
        ("--sensitivities 90:-5", "elasticity"),
        ("--sensitivities 2:-5 --like-period 1955:1970", "only one"),
        ("--future wetter", "no future"),
    ],
)
@pytest.mark.slow
def test_a_bad_future_gets_one_message(run, flags, message):
    done = run(f"{PLAN} {flags}")
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_the_choice_follows_its_future_as_others_come_and_go():
    early, late = (PeriodFuture(first_year=year, last_year=year + 10) for year in (1950, 1970))
    imported = examples.example_ensemble(RECORD)
    futures = FutureList().adding(imported).adding(early).adding(late)
    assert futures.added == (early, late, imported)
    assert futures.adding(early).added == futures.added
    assert futures.without(1).chosen == futures.without(3).chosen == late
    assert futures.without(2).number == 0
