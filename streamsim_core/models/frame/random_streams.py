"""Random numbers that belong to a trace, whatever else is simulated beside it."""

from collections import Counter, deque
from copy import copy
from math import prod

import numpy as np

from streamsim_core.arrays import Bools, Floats, Ints

# Traces share a generator in fixed groups, and a group is always simulated whole. Changing
# this number would change the flows that every seed gives.
GROUP = 16
_ROWS_AHEAD = 144


class RandomStreams:
    """Uniform numbers for some groups of traces."""

    def __init__(self, seed: int, site: int, groups: range, branch: tuple[int, ...] = ()) -> None:
        self._origin = (seed, site, groups)
        self.numbers = (GROUP * np.array(groups)[:, None] + np.arange(GROUP)).ravel()
        """Each trace's number, from 0."""
        self._generators = [
            np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(site, group, *branch)))
            for group in groups
        ]
        self._ahead = np.empty((0, len(self.numbers)))

    def spawned(self) -> "RandomStreams":
        """Other numbers for the same traces, from their beginning, whatever these have given."""
        return RandomStreams(*self._origin, branch=(1,))

    def uniform(self, *shape: int) -> Floats:
        """Numbers strictly between 0 and 1, with a last axis of traces in whole groups."""
        rows = prod(shape)
        if rows > len(self._ahead):
            # Calling every group's generator is slow, so each call draws for several years.
            more = max(rows, _ROWS_AHEAD)
            drawn = np.empty((len(self._generators), more, GROUP))
            for generator, own in zip(self._generators, drawn, strict=True):
                generator.random(out=own)
            if not drawn.min():
                np.maximum(drawn, 2.0**-54, out=drawn)
            fresh = np.empty((len(self._ahead) + more, len(self.numbers)))
            fresh[:-more] = self._ahead
            fresh[-more:].reshape(more, -1, GROUP)[:] = drawn.swapaxes(0, 1)
            self._ahead = fresh
        draws, self._ahead = self._ahead[:rows], self._ahead[rows:]
        return draws.reshape(*shape, -1)


class CorrectionCounts:
    """Counts corrections in the first `traces` traces; the rest only fill up a group."""

    def __init__(self, traces: int) -> None:
        self._traces = traces
        self._kept: Bools | None = None
        self.counts: Counter[str] = Counter()
        self.source_years: deque[Ints] = deque(maxlen=12)
        """For each of the latest steps, the recorded year that each trace's flow was copied from.

        A simulator that `copies_record` appends every step of a year before it yields the year.
        """

    def only(self, kept: Bools) -> "CorrectionCounts":
        """The same counts, blind to the traces whose draw will be thrown away."""
        view = copy(self)
        view._kept = kept
        return view

    def add(self, correction: str, where: Bools) -> None:
        """`where` has the traces on its last axis."""
        counted = where if self._kept is None else where & self._kept
        if count := np.count_nonzero(counted[..., : self._traces]):
            self.counts[correction] += int(count)


def pick(values: Floats, uniforms: Floats) -> Floats:
    """One of the values for each uniform number, all equally likely."""
    return values[(uniforms * len(values)).astype(int)]
