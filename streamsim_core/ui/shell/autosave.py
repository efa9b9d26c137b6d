"""Writing each tab's work to disk as it changes.

A lever reruns only a fragment, which never reaches the end of the page. So a thread looks over the
tabs in use a few times a second, and no page has to remember to save.
"""

import hashlib
import json
import time
from contextlib import suppress
from functools import cache
from threading import Lock, Thread
from typing import Any
from weakref import WeakSet

from streamsim_core.data.record import digest
from streamsim_core.errors import StreamSimError
from streamsim_core.study import check_study_size, heading
from streamsim_core.study.schema import DATA_FIELDS
from streamsim_core.ui.shell.results import future_key
from streamsim_core.ui.shell.state import Workspace
from streamsim_core.ui.shell.studies import settings_of, study_of
from streamsim_core.ui.shell.work_folder import VisitorFiles

_LOOK_SECONDS = 0.3
_RETRY_SECONDS = 5.0
_BUSY_SECONDS = 10.0
"""How long after a page has asked for a workspace it may still be changing it."""

_open_tabs: WeakSet["Autosave"] = WeakSet()
_listing, _writing = Lock(), Lock()


class Autosave:
    """Keeps one tab's work on disk, from its first change until its session ends."""

    def __init__(self, files: VisitorFiles, tab: str, work: Workspace, *, is_new: bool) -> None:
        self._files, self._tab, self._lock = files, tab, Lock()
        self.work = work
        self.shown_model: str | None = None
        self.problem = ""
        """Why the work as it stands is not on disk."""
        self._is_new = is_new
        self._written: object = None
        self._too_large, self._tried_at = "", 0.0
        with _listing:
            _open_tabs.add(self)
            _start_looking()

    @property
    def is_due(self) -> bool:
        now = time.monotonic()
        resting = self.problem and now - self._tried_at < _RETRY_SECONDS
        return now - self.work.last_used < _BUSY_SECONDS and not (resting or self._is_new)

    def save(self) -> None:
        """Write whatever has changed."""
        with self._lock:
            self._tried_at = time.monotonic()
            try:
                self._write(self.work.copy())
                self.problem = ""
            except StreamSimError as error:
                self.problem = str(error)
            except OSError as error:
                self.problem = f"Its folder cannot be written: {error.strerror}."

    def _write(self, work: Workspace) -> None:
        state = self._state(work)
        if self._is_new:  # a first page fills in its defaults, which are nobody's work
            self._written, self._is_new = state, False
        if state == self._written:
            return
        settings, key = state
        data = None if self._files.has_data(key) else self._data(work, key)
        with _writing:
            self._files.write(self._tab, settings, key, data)
        self._written = state

    def _state(self, work: Workspace) -> tuple[dict[str, Any], str]:
        return {**heading(), **settings_of(work, self.shown_model)}, _data_key(work)

    def _data(self, work: Workspace, key: str) -> bytes:
        if key == self._too_large:  # finding that out again would take seconds
            raise StreamSimError("It is too large for a study.")
        study = study_of(work, self.shown_model)
        data = json.dumps(study.model_dump(mode="json", include=DATA_FIELDS)).encode()
        try:
            check_study_size(len(data))
        except StreamSimError:
            self._too_large = key
            raise
        return data


def _data_key(work: Workspace) -> str:
    """It changes with anything in `DATA_FIELDS`, and costs next to nothing."""
    facts = (
        heading(),
        digest(work.in_use.source.record),
        [(digest(each.record), each.lag) for each in work.in_use.predictors],
        [(role, name, digest(table)) for role, (name, table) in work.downscale_tables.items()],
        work.outside and work.outside.key,
        [future_key(each) for each in work.futures.imported],
    )
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


@cache
def _start_looking() -> None:
    def look() -> None:
        while True:
            time.sleep(_LOOK_SECONDS)
            _save_busy_tabs()

    Thread(target=look, daemon=True).start()


def _save_busy_tabs() -> None:
    with _listing:
        tabs = list(_open_tabs)
    for tab in tabs:
        if tab.is_due:
            # A page may be halfway through a change. The next look finds it whole, and a
            # lasting fault shows at the end of the page, which saves too.
            with suppress(Exception):
                tab.save()
