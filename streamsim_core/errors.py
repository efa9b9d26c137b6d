"""The one exception that a user's mistake raises, and help with wording it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from numbers import Integral, Real


class StreamSimError(Exception):
    """A problem with a file, setting or request.

    `str(error)` is written for the user: it names the cause and the way out, and its wording may
    change between releases. The command prints it and exits with code 2; a page shows it in place
    of the result.
    """


class Question(StreamSimError):
    """A file can be read in more than one way, and the reading `option` would settle it."""

    def __init__(self, message: str, option: str = "") -> None:
        super().__init__(message)
        self.option = option


def quoted(text: object, limit: int = 60) -> str:
    """A user's text, made short and printable enough to stand in a message."""
    shown = "".join(c if c.isprintable() else " " for c in str(text)[: limit + 1])
    return f'"{shown[:limit]}…"' if len(shown) > limit else f'"{shown}"'


def listed(items: Iterable[object], limit: int = 12) -> str:
    """Items as English prose: "a, b and c", cut off after `limit`."""
    names = [str(item) for item in items]
    if len(names) > limit:
        names = [*names[:limit], f"{len(names) - limit} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(number: int, noun: str) -> str:
    """A count with its noun: "1 year", "1,200 years"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def check_whole(name: str, value: object, least: int, most: int | None = None) -> None:
    """Refuse a `value` that is not an integer from `least` to `most`, calling it `name`."""
    if isinstance(value, Integral) and least <= int(value) and (most is None or int(value) <= most):
        return
    bounds = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    shown = value if isinstance(value, Real) else quoted(value)
    raise StreamSimError(f"{name} must be a whole number {bounds}, not {shown}.")


@contextmanager
def naming_file(name: str) -> Iterator[None]:
    """Say which of several files a problem is in."""
    try:
        yield
    except StreamSimError as error:
        error.args = (f"{name}: {error}",)
        raise
