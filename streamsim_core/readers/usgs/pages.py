"""A watch on each page of an answer, which `dataretrieval` does not keep.

Left alone, the library asks for pages for as long as they come, and takes any page without a link
to the next for the last. It has no public hook between pages, so ours join those of its HTTP
client. They do nothing outside `watching`.
"""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import httpx
from dataretrieval.transport.http import HTTPX_ASYNC_DEFAULTS


class PageCutShortError(httpx.RemoteProtocolError):
    """Of this class so that it is retried, like a broken connection."""


@dataclass
class _Walk:
    """One query's pages so far."""

    deadline: float
    rows: int = 0
    promised: int = 0
    has_links: bool = False
    followed: set[str] = field(default_factory=set)

    def is_whole(self, page: Any) -> bool:
        """Counts the page, and says whether it squares with itself and with those before."""
        if not isinstance(page, dict) or not isinstance(features := page.get("features"), list):
            return False
        self.rows += len(features)
        if isinstance(matched := page.get("numberMatched"), int):
            self.promised = self.promised or matched
        if page.get("numberReturned", len(features)) != len(features):
            return False
        if self.has_links and features and "links" not in page:
            return False
        self.has_links = "links" in page
        onward = [link.get("href") for link in page.get("links", ()) if link.get("rel") == "next"]
        if not onward:
            return self.rows >= self.promised
        is_new = onward[0] not in self.followed
        self.followed.add(onward[0])
        return bool(features and onward[0] and is_new)


_walk: ContextVar[_Walk | None] = ContextVar("walk", default=None)


@contextmanager
def watching(deadline: float) -> Iterator[None]:
    """Stop the query in this block at `deadline` (monotonic), or at a page that is cut short."""
    token = _walk.set(_Walk(deadline))
    try:
        yield
    finally:
        _walk.reset(token)


async def _before(_request: httpx.Request) -> None:
    if (walk := _walk.get()) and time.monotonic() >= walk.deadline:
        raise TimeoutError


async def _after(response: httpx.Response) -> None:
    if not (walk := _walk.get()):
        return
    async with asyncio.timeout(walk.deadline - time.monotonic()):
        body = await response.aread()
    if response.status_code != httpx.codes.OK or body.lstrip().startswith(b"<"):
        return  # an error, a redirection or a web page, which the library reports
    try:
        is_whole = walk.is_whole(response.json())
    except (ValueError, TypeError, AttributeError):
        is_whole = False
    if not is_whole:
        raise PageCutShortError("A page was cut short.")


HTTPX_ASYNC_DEFAULTS["event_hooks"].setdefault("request", []).append(_before)
HTTPX_ASYNC_DEFAULTS["event_hooks"].setdefault("response", []).append(_after)
