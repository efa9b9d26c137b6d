"""How long a person in a browser waits, by the browser's own clock."""

import os
from collections.abc import Callable

from tests.browser import SETTLED, Visitor

# The watch starts at the gesture, so that the time Playwright takes to make it is left out.
_START = f"""() => {{
  const before = window.finishedRuns, isSettled = {SETTLED};
  // An empty page's run is too short to be counted, so it shows its slider's value as text.
  const echo = () => document.querySelector('[data-testid=stText]')?.textContent, shown = echo();
  const settled = () => shown ? echo() !== shown && isSettled(-1) : isSettled(before);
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


def start_watch(visitor: Visitor) -> None:
    visitor.page.evaluate(_START)


def waited(visitor: Visitor) -> float:
    """Seconds from the first gesture after `start_watch` until the page was painted again."""

    return visitor.page.evaluate("window.waited")


def timed(visitor: Visitor, gesture: Callable[[], object]) -> float:
    start_watch(visitor)
    gesture()
    return waited(visitor)


def machine() -> str:
    return f"{os.cpu_count()} cores, load average {os.getloadavg()[0]:.1f}"
