"""Windows' habits, simulated, and the warnings that keep us ready for other computers."""

import ast
import io
import json
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

import pytest

from streamsim_core import StreamSimError, cli, windows, write_ensemble
from streamsim_core.cli.console import print_any_text
from tests.exports.ensembles import ensemble_of
from tests.support import record_of, run_command, seasonal_flows, write_record

ROOT = Path(__file__).parents[1]
UNIX_ONLY = {"fcntl", "grp", "pty", "pwd", "resource", "termios"}
UNIX_ONLY |= {"fork", "getuid", "geteuid", "getloadavg", "killpg", "setsid", "sysconf"}
UNIX_ONLY |= {"SIGALRM", "SIGHUP", "SIGKILL", "SIGPIPE", "alarm", "setitimer"}


@pytest.fixture
def on_windows(monkeypatch):
    monkeypatch.setattr(windows, "WINDOWS", True)
    monkeypatch.setattr(windows, "_PAUSES", (0, 0, 0))


def redirected(monkeypatch):
    """Standard output as Windows gives it to a program whose output goes to a file."""
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    return sys.stdout.buffer


def hold_open(monkeypatch, tries):
    refusals, replace = iter(range(tries)), Path.replace

    def replace_unless_held(draft, target):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", replace_unless_held)


def test_a_name_outside_the_code_page_is_printed(tmp_path, monkeypatch):
    path = write_record(tmp_path / "长江.csv", record_of(seasonal_flows(), sites=("Łódź",)))
    printed = redirected(monkeypatch)
    monkeypatch.setattr(sys, "argv", ["streamsim", "inspect", str(path)])
    with pytest.raises(SystemExit, match="0"):
        cli.main()
    assert r"\u0141ód\u017a" in printed.getvalue().decode("cp1252")


def test_signs_keep_their_meaning_and_json_its_text(monkeypatch):
    printed = redirected(monkeypatch)
    print_any_text()
    print('["−15 m³/s ≥ ✓", "长江 🌊"]')
    assert json.loads(printed.getvalue().decode("cp1252")) == ["-15 m³/s >= yes", "长江 🌊"]


def test_a_file_that_is_open_for_a_moment_is_replaced(tmp_path, on_windows, monkeypatch):
    hold_open(monkeypatch, tries=2)
    write_ensemble(ensemble_of(), path := tmp_path / "flows.csv")
    assert path.read_bytes().startswith(b"trace,year,month")


def test_a_file_that_stays_open_is_kept_with_the_reason(tmp_path, on_windows, monkeypatch):
    (path := tmp_path / "flows.csv").write_bytes(b"earlier")
    hold_open(monkeypatch, tries=99)
    with pytest.raises(StreamSimError, match=r"flows\.csv.*open in another program"):
        write_ensemble(ensemble_of(), path)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"earlier")


@pytest.mark.parametrize("name", ["AUX.csv", "nul", "com1.old.csv", "run 12:30.csv", "why?.csv"])
def test_a_name_that_windows_forbids_is_refused(tmp_path, on_windows, name):
    with pytest.raises(StreamSimError, match="Windows"):
        write_ensemble(ensemble_of(), tmp_path / name)
    assert not any(tmp_path.iterdir())


def test_a_name_that_only_starts_like_a_device_is_written(tmp_path, on_windows):
    write_ensemble(ensemble_of(), tmp_path / "Conwy.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["Conwy.csv"]


@pytest.mark.slow
def test_the_source_uses_nothing_that_only_unix_has():
    used = set()
    for path in [
        *ROOT.glob("*.py"),
        *ROOT.glob("pages/*.py"),
        *ROOT.glob("streamsim_core/**/*.py"),
    ]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            match node:
                case ast.Attribute(ast.Name("os" | "signal"), name) | ast.alias(name):
                    used.add(name)
                case ast.ImportFrom(name):
                    used.add(name)
    assert "execv" in used
    assert not used & UNIX_ONLY


@pytest.mark.parametrize("kind", [DeprecationWarning, FutureWarning, EncodingWarning])
def test_a_warning_about_our_code_fails_a_test(kind):
    with pytest.raises(kind):
        warnings.warn_explicit("old", kind, "record.py", 1, "streamsim_core.data.record")


def test_the_source_and_the_package_have_one_version():
    assert run_command("--version").stdout == f"streamsim {version('streamsim')}\n"
