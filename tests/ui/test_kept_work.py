"""Work kept on disk: what is written, for whom, and for how long."""

import os
import stat
import time

import pytest

from streamsim_core.futures.examples import example_ensemble
from streamsim_core.futures.specs import SensitivityFuture
from streamsim_core.locations import APP_ROOT
from streamsim_core.study import read_study, study_bytes
from streamsim_core.ui.shell import autosave, session_store, work_folder
from streamsim_core.ui.shell.studies import study_of
from streamsim_core.ui.shell.work_folder import VisitorFiles, prune
from tests.study.support import VERSION_2
from tests.ui.support import assert_draws, new_app

ALDER, BIRCH = "a" * 64, "b" * 64


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(work_folder.VARIABLE, str(tmp_path / "work"))
    return tmp_path / "work"


@pytest.fixture
def visit(folder, monkeypatch):
    """A new tab on a server that has just started."""

    def open_tab(secret, tab=""):
        session_store._workspaces.clear()
        monkeypatch.setattr(session_store, "_secret", lambda: secret)
        app = new_app()
        app.query_params["tab"] = tab
        assert not app.run().exception
        return app

    return open_tab


def write(folder, secret, tab, data=b"{}", age=0):
    VisitorFiles(folder, secret).write(tab, {"name": tab}, f"{tab}key", data)
    for path in folder.glob(f"*-{tab}*"):
        os.utime(path, (time.time() - age,) * 2)


def offers(app):
    return [button for button in app.button if (button.key or "").startswith("earlier-work")]


def saved(app):
    state = app.session_state
    return read_study(study_bytes(study_of(state.workspace, state["model"])))


def keep_the_fixture(folder):
    study = read_study(VERSION_2.read_bytes())
    stored = study.model_dump(mode="json")
    VisitorFiles(folder, ALDER).write("first", {**autosave.heading(), **stored}, "key", b"{}")
    return study


@pytest.mark.slow
def test_the_downscale_page_goes_on_from_a_study(folder, visit):
    study = keep_the_fixture(folder)
    app = visit(ALDER, "first").switch_page(str(APP_ROOT / "pages" / "downscale.py")).run()
    assert_draws(app)
    assert saved(app).downscale == study.downscale
    next(button for button in app.button if "later" in button.label).click().run()
    assert list(saved(app).downscale_tables) == ["rain", "predictors"]


@pytest.mark.slow
def test_futures_come_back_after_a_restart(visit):
    app = visit(ALDER)
    work = app.session_state.workspace
    for future in (example_ensemble(work.in_use.record), SensitivityFuture(rain=-7)):
        work.futures = work.futures.adding(future)
        app.run()
    again = visit(ALDER, app.session_state.visitor[1]).session_state.workspace
    assert again is not work
    assert again.futures == work.futures


@pytest.mark.slow
def test_a_whole_study_comes_back_to_its_visitor_alone(folder, visit):
    study = keep_the_fixture(folder)
    first = visit(ALDER, "first")
    tab = first.session_state.visitor[1]
    for path in folder.glob("*-first.*"):
        path.unlink()

    again = saved(visit(ALDER, tab))
    apart = {"run", "models"}  # a setting that the fixture lacks is saved with its default
    assert again.model_dump(exclude=apart) == study.model_dump(exclude=apart)
    models = [[(each.label, each.build()) for each in s.models] for s in (again, study)]
    assert models[0] == models[1]
    assert (again.run.model, again.run.seed) == (study.run.model, study.run.seed)
    stranger = visit(BIRCH, tab)
    assert stranger.session_state.workspace.in_use.source.is_example
    assert offers(stranger) == []

    fresh = visit(ALDER)
    assert fresh.session_state.workspace.workshop is None
    [offer] = offers(fresh)
    assert "2 pinned scenarios" in offer.label
    assert saved(offer.click().run()) == again


@pytest.mark.slow
def test_a_setting_is_written_without_the_record_and_an_idle_visit_not_at_all(folder, visit):
    app = visit(ALDER)
    assert not folder.exists()
    app.session_state.workspace.seed = 5
    app.run()
    [data] = folder.glob("*.data")
    data.write_bytes(marked := data.read_bytes() + b" ")
    app.session_state.workspace.seed = 6
    autosave._save_busy_tabs()  # with no run of the page, as after a lever
    assert data.read_bytes() == marked
    tab = app.session_state.visitor[1]
    assert visit(ALDER, tab).session_state.workspace.seed == 6

    data.write_bytes(marked[:100])
    assert "cannot be opened" in visit(ALDER, tab).sidebar.error[0].value


def test_a_folder_that_cannot_be_written_is_said_and_stops_nothing(folder, visit):
    folder.write_text("a file in the way")
    app = visit(ALDER)
    app.session_state.workspace.seed = 5
    assert "would not survive a restart" in app.run().sidebar.warning[0].value
    assert not app.exception


def test_it_can_be_moved_or_turned_off(monkeypatch, tmp_path):
    for home in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(home, str(tmp_path))
    monkeypatch.setenv(work_folder.VARIABLE, "OFF")
    assert work_folder.work_folder() is None
    monkeypatch.delenv(work_folder.VARIABLE)
    assert work_folder.work_folder() == tmp_path / ".streamsim" / "work"


def test_files_are_private_and_do_not_hold_the_secret(folder):
    write(folder, ALDER, "one")
    files = list(folder.iterdir())
    assert len(files) == 2
    assert not any(ALDER[:16] in path.name + path.read_text() for path in files)
    if os.name == "posix":
        modes = [stat.S_IMODE(path.stat().st_mode) for path in (folder, *files)]
        assert modes == [0o700, 0o600, 0o600]


def test_the_oldest_goes_past_the_bound_and_other_files_stay(folder, monkeypatch):
    monkeypatch.setattr(work_folder, "FOLDER_BYTES", 250_000)
    folder.mkdir()
    (notes := folder / "notes.data").write_bytes(bytes(300_000))
    for tab, age in (("one", 30), ("two", 20), ("three", 10)):
        write(folder, ALDER, tab, bytes(100_000), age)
    assert list(VisitorFiles(folder, ALDER).tabs()) == ["three", "two"]
    assert sum(path.stat().st_size for path in folder.iterdir() if path != notes) < 250_000
    assert notes.exists()


def test_work_expires(folder):
    write(folder, ALDER, "recent", age=work_folder.EXPIRY_SECONDS - 600)
    write(folder, ALDER, "stale", age=work_folder.EXPIRY_SECONDS + 1)
    assert list(VisitorFiles(folder, ALDER).tabs()) == ["recent"]
    prune(folder)
    assert ["recent" in path.name for path in folder.iterdir()] == [True, True]


def test_a_replaced_record_leaves_the_disk(folder):
    files = VisitorFiles(folder, ALDER)
    for key in ("old", "new"):
        files.write("tab", {}, key, b"{}")
    assert (files.has_data("old"), files.has_data("new")) == (False, True)


def test_a_failed_write_leaves_the_earlier_work_whole(folder, monkeypatch):
    def refuse(*_paths):
        raise PermissionError

    write(folder, ALDER, "one")
    monkeypatch.setattr(type(folder), "replace", refuse)
    with pytest.raises(PermissionError):
        VisitorFiles(folder, ALDER).write("one", {"name": "later"}, "onekey", None)
    assert VisitorFiles(folder, ALDER).tabs()["one"].settings == {"name": "one"}
    assert len(list(folder.iterdir())) == 2
