"""How long a person in a browser waits, by the browser's own clock."""

import os
from collections.abc import Callable

from tests.browser.driver import SETTLED, Visitor

# The watch starts at the gesture, so that the time Playwright takes to make it is left out.
_START = f"""answer => {{
  const before = window.finishedRuns, isSettled = {SETTLED};
  const drawn = () => document.querySelector(answer).innerHTML, was = answer && drawn();
  const settled = () => answer ? isSettled(-1) && drawn() !== was : isSettled(before);
  let started;
  const gesture = () => {{ started ??= performance.now(); }};
  for (const kind of ['keydown', 'click', 'change']) addEventListener(kind, gesture, true);
  window.waited = new Promise((done, fail) => {{
    setTimeout(() => fail(new Error('the page was not drawn again')), 300000);
    const painted = () => setTimeout(() => done((performance.now() - started) / 1000));
    const look = () => settled() ? requestAnimationFrame(painted) : setTimeout(look, 10);
    look();
  }});
}}"""


def start_watch(visitor: Visitor, answer: str = "") -> None:
    """A run is counted once the browser is idle. A change in the `answer` element shows sooner."""
    visitor.page.evaluate(_START, answer)


def waited(visitor: Visitor) -> float:
    """Seconds from the first gesture after `start_watch` until the page was painted again."""
    return visitor.page.evaluate("window.waited")


def timed(visitor: Visitor, gesture: Callable[[], object], answer: str = "") -> float:
    start_watch(visitor, answer)
    gesture()
    return waited(visitor)


def machine() -> str:
    return f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}"
