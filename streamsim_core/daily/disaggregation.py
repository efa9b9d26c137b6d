"""Nowak et al.'s (2010) disaggregation from months to days, with the months joined up."""

from collections.abc import Iterable, Iterator

import numpy as np

from streamsim_core.arrays import Dates, Floats, Ints, shifted
from streamsim_core.daily.donors import Donors, donor_days
from streamsim_core.daily.joins import MonthEnds, bend, bends, ends_of
from streamsim_core.daily.random_numbers import trace_uniforms
from streamsim_core.daily.troughs import fitted_lifts, lifted
from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.record import Record
from streamsim_core.data.units import UNITS
from streamsim_core.errors import StreamSimError

MAX_TRACE_VALUES = 20_000_000
MAX_VALUES = 2_000_000_000
ON_NEGATIVES = "A month whose flow is below zero has that flow spread evenly over its days."
_VALUES_PER_BLOCK = 3_000_000
_PILOT_YEARS, _PILOT_SITE_YEARS, _PILOT_SEED = 400, 4000, 0
# Odd months are given donors first, so that even months can be chosen to fit between them.
_KINDS = (
    (1, 31), (3, 31), (5, 31), (7, 31), (9, 30), (11, 30),
    (2, 28), (2, 29), (4, 30), (6, 30), (8, 31), (10, 31), (12, 31),
)  # fmt: skip


class Disaggregator:
    """A daily record, ready to turn months at its sites, and in its unit, into days."""

    def __init__(self, record: Record) -> None:
        flows = donor_days(record)
        self._accumulates = UNITS[record.unit].accumulates
        self._donors = [
            Donors(flows, record.start, month, length, by_joins=month % 2 == 0)
            for month, length in _KINDS
        ]
        self._ends = [ends_of(donors.shapes, donors.eves) for donors in self._donors]
        self._lifts = self._fit_lifts(flows, record.dates)

    @classmethod
    def matching(cls, ensemble: Ensemble, record: Record) -> "Disaggregator":
        """From a record that may have other sites too, or another unit."""
        if ensemble.flows.shape[2] != 12:
            raise StreamSimError("Daily flows are made from months, and these traces are annual.")
        return cls(record.select(sites=ensemble.sites, unit=ensemble.unit))

    def blocks(
        self, monthly: Iterable[Floats], start: np.datetime64, seed: int | None
    ) -> Iterator[Floats]:
        """(trace, day, site) blocks from (trace, month, site) ones that begin in month `start`."""
        done = 0
        for block in monthly:
            edges = shifted(start.astype("M8[M]"), np.arange(block.shape[1] + 1))
            size = max(1, _VALUES_PER_BLOCK // (31 * block[0].size))
            for part in np.split(block, range(size, len(block), size)):
                uniforms = trace_uniforms(seed or 0, range(done, done + len(part)), part.shape[1])
                yield np.moveaxis(self._days(np.moveaxis(part, 2, 0), edges, uniforms), 0, 2)
                done += len(part)

    def _days(self, monthly: Floats, edges: Dates, uniforms: Floats) -> Floats:
        """(site, trace, day) from (site, trace, month)."""
        firsts = _first_days(edges)
        lengths = np.diff(firsts)
        signed = np.ascontiguousarray(monthly / lengths if self._accumulates else monthly)
        means = np.maximum(signed, 0)
        flows = lifted(self._shaped(means, edges, uniforms), means, firsts, self._lifts)
        if signed.min() < 0:
            flows += np.minimum(signed, 0).repeat(lengths, axis=2)
        return flows

    def _fit_lifts(self, flows: Floats, dates: Dates) -> Floats:
        """From the record's own whole years, shared out with donors from its other years."""
        first = shifted(shifted(dates[0], -1).astype("M8[M]"), 1)
        years = int((shifted(dates[-1], 1).astype("M8[M]") - first).astype(int)) // 12
        edges, offset = (
            shifted(first, np.arange(12 * years + 1)),
            int((first - dates[0]).astype(int)),
        )
        firsts = _first_days(edges)
        recorded = flows[:, None, offset : offset + firsts[-1]]
        means = np.add.reduceat(recorded, firsts[:-1], axis=2) / np.diff(firsts)
        # Years with gaps are not compared, but they need some flow to be shared out.
        means = np.where(np.isnan(means), np.nanmedian(means, axis=2, keepdims=True), means)
        traces = max(1, min(_PILOT_YEARS, _PILOT_SITE_YEARS // len(flows)) // years)
        means = means.repeat(traces, axis=1)
        uniforms = trace_uniforms(_PILOT_SEED, range(traces), 12 * years)
        pilot = self._shaped(means, edges, uniforms, own=offset + firsts)
        return fitted_lifts(recorded, pilot, means, firsts)

    def _shaped(
        self, means: Floats, edges: Dates, uniforms: Floats, own: Ints | None = None
    ) -> Floats:
        """The donors' days, scaled to the mean flows and joined. `own` is as `Donors.choose`'s."""
        firsts = _first_days(edges)
        months, lengths = edges[:-1].astype(np.int64) % 12 + 1, np.diff(firsts)
        places = [np.flatnonzero((months == month) & (lengths == days)) for month, days in _KINDS]
        chosen, ends = self._choose(means, places, uniforms, own)
        bent = bends(means, ends)
        flows = np.empty((*means.shape[:2], firsts[-1]))
        for donors, at in zip(self._donors, places, strict=True):
            days = donors.shapes.take(chosen[:, at], axis=1)
            bend(days, *bent[..., at])
            flows[..., firsts[at, None] + np.arange(days.shape[-1])] = days
        return flows

    def _choose(
        self, means: Floats, places: list[Ints], uniforms: Floats, own: Ints | None
    ) -> tuple[Ints, MonthEnds]:
        """Each (trace, month)'s donor, and the ends of its shape at every site."""
        chosen, ends = np.empty(uniforms.shape, np.int64), np.ones((4, *means.shape))
        known = MonthEnds(*ends)  # views, which fill as the donors are chosen
        for donors, their_ends, at in zip(self._donors, self._ends, places, strict=True):
            previous, following = np.maximum(at - 1, 0), np.minimum(at + 1, means.shape[2] - 1)
            before, after = means[..., previous], means[..., following]
            if donors.by_joins:
                before *= known.last[..., previous]
                after *= known.eve[..., following]
            flows = np.stack([before, means[..., at], after]).reshape(3, len(means), -1)
            starts = None if own is None else np.tile(own[at], len(uniforms))
            found = donors.choose(flows, uniforms[:, at].ravel(), starts)
            chosen[:, at] = found.reshape(len(uniforms), -1)
            ends[..., at] = their_ends[:, :, chosen[:, at]]
        return chosen, known


def check_daily_size(traces: int, years: int, sites: int) -> None:
    """Refuse a trace too large to hold, or a run too large to be meant."""
    a_year = 366 * sites
    if years * a_year > MAX_TRACE_VALUES:
        raise StreamSimError(
            f"A daily trace is limited to {MAX_TRACE_VALUES:,} values (days times sites). "
            f"Ask for at most {MAX_TRACE_VALUES // a_year:,} years, or fewer sites."
        )
    if traces * years * a_year > MAX_VALUES:
        raise StreamSimError(
            f"Daily flows are limited to {MAX_VALUES:,} values (traces times days times sites). "
            f"Ask for at most {MAX_VALUES // (years * a_year):,} traces, or fewer years or sites."
        )


def _first_days(edges: Dates) -> Ints:
    return (edges.astype("M8[D]") - edges[0].astype("M8[D]")).astype(np.int64)
