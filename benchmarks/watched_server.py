"""The dashboard, writing down every fit and simulation that it starts and the memory it holds."""

import json
import os
import resource
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tests.browser.driver import server

_LOG = "STREAMSIM_WATCH_LOG"


@dataclass(frozen=True)
class Watched:
    address: str
    log: Path

    def computed(self) -> list[str]:
        """What each fit and simulation was asked for."""
        return [event["request"] for event in self._events() if event["request"]]

    def most(self, held: str) -> int:
        """The most bytes that the "cache" or the "process" has held."""
        return max(event[held] for event in self._events())

    def _events(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self.log.read_text().splitlines()]


@contextmanager
def watched_server(folder: Path) -> Iterator[Watched]:
    (log := folder / "computed.jsonl").touch()
    with server([sys.executable, "-m", __name__], env={_LOG: str(log)}) as address:
        yield Watched(address, log)


def _serve() -> None:
    from streamsim_core.cli import main
    from streamsim_core.data.record import digest
    from streamsim_core.models.frame.fit import Fit
    from streamsim_core.models.frame.model import Model
    from streamsim_core.ui.shell import cache

    def watch(owner: object, name: str, describe: Callable[..., str]) -> None:
        original = getattr(owner, name)

        def written_down(*args: Any, **kwargs: Any) -> Any:
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            event = {
                "request": describe(*args),
                "cache": cache.held_bytes(),
                "process": peak * (1 if sys.platform == "darwin" else 1024),
            }
            with Path(os.environ[_LOG]).open("a") as log:
                log.write(json.dumps(event) + "\n")
            return original(*args, **kwargs)

        setattr(owner, name, written_down)

    def fitted(fit: Fit) -> str:
        flows = hash(tuple(series.flows.tobytes() for series in fit._series))
        # A future simulates a few traces before it has a name to set it apart from its fit.
        return f"{type(fit).__name__} {fit._model} {fit._settings} {flows}"

    watch(Model, "fit", lambda model, record: f"fit {model!r} {digest(record)}")
    watch(Fit, "simulate", lambda fit, *size: f"simulate {fitted(fit)} {size}")
    watch(cache, "_put", lambda *_: "")
    main()


if __name__ == "__main__":
    _serve()
