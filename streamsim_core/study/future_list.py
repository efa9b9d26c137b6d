"""The futures of one piece of work, and the one that answers."""

from dataclasses import dataclass, replace
from itertools import count

from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.futures.specs import Future, ImportedFuture, RecordFuture

MAX_FUTURES = 8
WHOLE_RECORD = RecordFuture()


@dataclass(frozen=True)
class FutureList:
    """The whole record is always there, as number 0. Imported ensembles come last."""

    added: tuple[Future, ...] = ()
    number: int = 0

    @property
    def chosen(self) -> Future:
        return (WHOLE_RECORD, *self.added)[self.number]

    @property
    def name(self) -> str:
        return list(self.by_name)[self.number]

    @property
    def by_name(self) -> dict[str, Future]:
        """A name that is taken gets a number."""
        named: dict[str, Future] = {}
        for future in (WHOLE_RECORD, *self.added):
            names = (future.name + f" #{n}" * (n > 1) for n in count(1))
            named[next(name for name in names if name not in named)] = future
        return named

    @property
    def imported(self) -> tuple[ImportedFuture, ...]:
        return tuple(each for each in self.added if isinstance(each, ImportedFuture))

    def choosing(self, name: str) -> "FutureList":
        """By its name, or by its number."""
        names = list(self.by_name)
        for number, each in enumerate(names):
            if name.lower() in (each.lower(), str(number)):
                return replace(self, number=number)
        offered = listed(f"{number} ({each})" for number, each in enumerate(names))
        raise StreamSimError(f"There is no future {quoted(name)}, only {offered}.")

    def adding(self, future: Future) -> "FutureList":
        """With this one chosen."""
        added = self.added if future in self.added else (*self.added, future)
        if len(added) > MAX_FUTURES:
            raise StreamSimError(f"At most {MAX_FUTURES} futures can be added. Remove one first.")
        added = tuple(sorted(added, key=lambda each: isinstance(each, ImportedFuture)))
        return FutureList(added, added.index(future) + 1)

    def changing(self, future: Future) -> "FutureList":
        """With this in place of the chosen one, which is of its kind."""
        added = (*self.added[: self.number - 1], future, *self.added[self.number :])
        return replace(self, added=added)

    def without(self, number: int) -> "FutureList":
        chosen = 0 if self.number == number else self.number - (self.number > number)
        return FutureList((*self.added[: number - 1], *self.added[number:]), chosen)
