"""Questions to the USGS Water Data API, each answered in time or refused in plain words."""

import logging
import math
import queue
import re
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from streamsim_core.errors import StreamSimError, counted

if TYPE_CHECKING:
    from pandas import DataFrame

SIGNUP_PAGE = "api.waterdata.usgs.gov/signup"
MAX_SECONDS = 120.0
MAX_ROWS = 300_000
RETRY_PAUSES = (0.5, 2.0)
_LONGEST_PAUSE = 5.0
_WAY_OUT = "Try again later, or open a file downloaded from waterdata.usgs.gov."

# With no handler, the library's remarks (on geopandas, for one) would go to the terminal.
logging.getLogger("dataretrieval").addHandler(logging.NullHandler())


@dataclass(frozen=True)
class Client:
    """One visit to the service. All of its questions share one deadline."""

    base_url: str | None
    api_key: str | None = field(repr=False)
    deadline: float = field(default_factory=lambda: time.monotonic() + MAX_SECONDS)

    def __post_init__(self) -> None:
        if self.api_key and not re.fullmatch(r"[!-~]{1,200}", self.api_key):
            raise StreamSimError("That is not a USGS API key. Paste it again, or leave it out.")

    def table(self, getter: str, columns: list[str], **query: str) -> "DataFrame":
        """Every page of the answer from `dataretrieval.waterdata.<getter>`, as it was sent."""
        for pause in (*RETRY_PAUSES, math.inf):
            outcome = self._in_time(getter, {"properties": columns, **query})
            if not isinstance(outcome, Exception):
                break
            wait = max(pause, getattr(outcome, "retry_after", None) or 0)
            time_left = min(_LONGEST_PAUSE, self.deadline - time.monotonic())
            if not getattr(outcome, "retryable", False) or wait > time_left:
                # Never chained or quoted: the library's errors hold the request, and so the key.
                raise StreamSimError(_explained(outcome, late=time_left <= 0))
            time.sleep(wait)
        assert not isinstance(outcome, Exception)
        if len(outcome) > MAX_ROWS:
            raise StreamSimError(
                f"USGS sent more than the limit of {MAX_ROWS:,} values. "
                "Download the series you need from waterdata.usgs.gov, and open the file."
            )
        # The library renames "id", and drops a column that no row has.
        return outcome.reindex(columns=outcome.columns.union(columns, sort=False))

    def _in_time(self, getter: str, query: dict[str, Any]) -> "DataFrame | Exception":
        """The library limits silence but not total time, so a thread runs it, under a watch."""
        outcomes: queue.SimpleQueue[DataFrame | Exception] = queue.SimpleQueue()

        def work() -> None:
            try:
                outcomes.put(self._ask(getter, query))
            except Exception as error:
                outcomes.put(error)

        threading.Thread(target=work, name="usgs", daemon=True).start()
        try:
            return outcomes.get(timeout=max(0, self.deadline - time.monotonic()))
        except queue.Empty:
            return TimeoutError()

    def _ask(self, getter: str, query: dict[str, Any]) -> "DataFrame":
        from dataretrieval import Configuration, configure, waterdata

        from streamsim_core.readers.usgs.pages import watching

        # Settings made this way hold in this thread alone, so visitors never share a key.
        # Leaving the key unset lets the library look for one in API_USGS_PAT.
        key: dict[str, Any] = {"api_key": self.api_key} if self.api_key else {}
        # The library's own retries can wait a minute each, and know nothing of the deadline.
        service = waterdata.WaterdataConfiguration(base_url=self.base_url, retries=0)
        with configure(Configuration(progress=False, **key), service), watching(self.deadline):
            table, _ = getattr(waterdata, getter)(
                skip_geometry=True, convert_type=False, max_rows=MAX_ROWS + 1, **query
            )
        return table


def _explained(error: Exception, *, late: bool) -> str:
    from dataretrieval.exceptions import ConfigurationError

    from streamsim_core.readers.usgs.pages import PageCutShortError

    if late or isinstance(error, TimeoutError):
        return f"USGS did not finish answering in {MAX_SECONDS:g} seconds. {_WAY_OUT}"
    if any(isinstance(cause, PageCutShortError) for cause in _causes(error)):
        return f"A page of the answer from USGS was cut short, so none of it was used. {_WAY_OUT}"
    if isinstance(error, ConfigurationError):
        return (
            "The settings for reaching USGS cannot be used. Check that STREAMSIM_USGS_URL, if set, "
            "is a web address, and check dataretrieval's API_USGS_ variables and settings file."
        )
    status = next(filter(None, (getattr(e, "status_code", None) for e in _causes(error))), None)
    if status == 429:
        seconds = getattr(error, "retry_after", None)
        when = f"in {counted(math.ceil(seconds / 60), 'minute')}" if seconds else "later"
        return (
            f"The USGS rate limit has been reached. Try again {when}. "
            f"A free API key from {SIGNUP_PAGE} raises the limit."
        )
    if status in (401, 403):
        return f"USGS refused access (HTTP {status}). If you gave an API key, check or remove it."
    if status:
        return f"The USGS service answered with an error (HTTP {status}). {_WAY_OUT}"
    if getattr(error, "retryable", False):
        return f"Cannot reach USGS, or the connection broke. Check your network. {_WAY_OUT}"
    return (
        "The answer was not USGS data; a network that wants you to sign in can cause this. "
        f"{_WAY_OUT}"
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """A failure on a later page arrives wrapped in a general error."""
    while error is not None:
        yield error
        error = error.__cause__
