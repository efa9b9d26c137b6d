"""What the server does once, so that no visitor waits for it."""

import gc
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib import import_module
from threading import Lock, Thread

from streamsim_core.ui.shell.work_folder import prune, work_folder

_loading = Lock()


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    """The libraries and the example load while the browser is still fetching the page."""
    Thread(target=load_libraries, daemon=True).start()
    if folder := work_folder():
        prune(folder)
    yield


def load_libraries() -> None:
    """Returns once they are loaded. One thread does it: two can deadlock inside a package."""
    with _loading:
        _load()


@cache
def _load() -> None:
    gc.disable()  # loading makes a great many objects, and next to no garbage
    try:
        import_module("streamsim_core.ui.shell.sidebar")
        examples = import_module("streamsim_core.examples")
        examples.example_record(examples.DEFAULT_EXAMPLE)  # every first page shows it
        # Streamlit collects garbage after every run, and every visitor waits while it does.
        gc.freeze()
    finally:
        gc.enable()
