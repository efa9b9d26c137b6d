"""No command writes over a file that it reads, under any of its names."""

import pytest

from tests.support import link, record_of, run_command, seasonal_flows, write_record

SIMULATE = "simulate flows.csv --model knn --traces 2"


@pytest.fixture
def folder(tmp_path):
    for seed, name in enumerate(("flows.csv", "more.csv")):
        flows = seasonal_flows(15, seed).ravel()
        write_record(tmp_path / name, record_of(flows, sites=(name[:-4],)))
    link(tmp_path / "soft.csv", "more.csv")
    (tmp_path / "hard.csv").hardlink_to(tmp_path / "more.csv")
    for name in ("records", "out/.receipts", "out/par"):
        (tmp_path / name).mkdir(parents=True)
    (tmp_path / "out/par/a.csv").write_bytes((tmp_path / "flows.csv").read_bytes())
    link(tmp_path / "records/a.csv", tmp_path / "out/par/a.csv")
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        f"{SIMULATE} --out records/../flows.csv",
        f"{SIMULATE} --predictor more.csv --out more.csv",
        f"{SIMULATE} --predictor more.csv:more:2 --out soft.csv",
        f"{SIMULATE} --predictor soft.csv --out hard.csv",
        f"{SIMULATE} --predictor more.csv --out new.csv --save-study more.csv",
        f"{SIMULATE} --join more.csv --out more.csv",
        "downscale flows.csv flows.csv --future more.csv --out soft.csv",
        "batch records --model par --out out",
    ],
)
@pytest.mark.slow
def test_an_input_is_never_written_over(folder, command):
    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    before = contents()
    done = run_command(*command.split(), cwd=folder)
    assert done.returncode == 2
    assert "is the input file" in done.stderr
    assert contents() == before
