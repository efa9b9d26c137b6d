"""A future with the spells of a tree-ring reconstruction, and the sizes of the gauge."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from streamsim_core.arrays import Floats, is_constant
from streamsim_core.data.record import Record
from streamsim_core.data.site_series import MIN_YEARS, SiteSeries
from streamsim_core.errors import counted
from streamsim_core.futures.future_fit import FutureFit, long_pilot, series_of, volumes_together
from streamsim_core.futures.moment_map import MomentMap
from streamsim_core.futures.reconstruction import Reconstruction, rings_name
from streamsim_core.models.frame.fit import Fit
from streamsim_core.models.frame.random_streams import RandomStreams
from streamsim_core.models.frame.simulator import Simulator
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.models.frame.uncertainty import WithRecordUncertainty
from streamsim_core.models.frame.uncertainty.annual_scores import AnnualScores
from streamsim_core.models.frame.uncertainty.rescaled_years import (
    FittedYear,
    NewTotals,
    RescaledYears,
)
from streamsim_core.models.frame.uncertainty.rescaling import Rescaling

_LEAST_CORRELATION = 0.4
_UNUSUAL_SHIFT = 0.25  # standard deviations
_EDGE = 1e-6


def tree_rings(
    fit: Fit,
    rings: Record,
    first_year: int | None = None,
    last_year: int | None = None,
    *,
    worst_drought: bool = False,
) -> FutureFit:
    """The fit's traces, with the wet and dry spells of a reconstruction.

    After Prairie et al. (2008). Each trace moves through the reconstruction from a random year.
    Its spells end as often as spells of that age did in the century around it, and each year takes
    its size from the wet or the dry half of the fit's own years, which are first given the gauge's
    mean and spread.

    Parameters
    ----------
    fit
        Of a monthly or annual record, at any number of sites.
    rings
        One annual series of at least 50 years without a gap, in any unit. Higher is wetter.
    first_year, last_year
        Take the spells from these years alone. Dry is still below the median of all the years.
    worst_drought
        Open every trace with the worst drought of those years, each year at its own rank.

    Returns
    -------
    A `FutureFit`. Its `measures` hold the `correlation` with the gauge, if they overlap.

    Raises
    ------
    StreamSimError
        If `rings` is not such a series, or the years are outside it.
    """
    all_series, whole = series_of(fit), Reconstruction.of(rings)
    part = whole.part(first_year, last_year)
    facts, cautions, measures = _agreement(whole, all_series)
    name = rings_name(first_year, last_year, worst_drought=worst_drought)
    opening = part.scores[part.worst_drought & bool(worst_drought)]
    future = FutureFit(fit).with_years(lambda s: _WithRings(s, part, 1 - whole.wet.mean(), opening))
    return future.described(name, [*facts, _spells_in_words(part)], cautions, **measures)


class _Spells:
    """The normal scores of a batch of traces, a year at a time, from a model's innovations.

    The innovation decides whether a year is wet, so that a trace keeps as much of its luck as the
    spells allow, and few years are scaled far. What is left of it gives the depth within the half.
    """

    def __init__(self, rings: "_WithRings", uniforms: Floats, last: Floats) -> None:
        """`last` holds the scores of the year before the traces, or NaN."""
        self._rings, self._year = rings, 0
        self._places = (uniforms[0] * len(rings.chances)).astype(int)
        self._wet = np.where(np.isnan(last), rings.part.wet[self._places], last >= 0)
        self._ages = np.where(np.isnan(last), rings.part.ages[self._places], 0)
        self._depths = ndtri(uniforms[1])

    def step(self, innovations: Floats) -> Floats:
        rings, luck = self._rings, ndtr(innovations).clip(_EDGE, 1 - _EDGE)
        places = (self._places + self._year) % len(rings.chances)
        ending = rings.chances[places, self._wet.astype(int), self._ages]
        dry = np.where(self._wet, ending, 1 - ending)
        wet = luck > dry
        rest = np.where(wet, luck - dry, luck) / np.where(wet, 1 - dry, dry)
        fresh = np.sqrt(1 - rings.persistence**2) * ndtri(rest.clip(_EDGE, 1 - _EDGE))
        self._depths = rings.persistence * self._depths + fresh
        depths, share = ndtr(self._depths).clip(_EDGE, 1 - _EDGE), rings.dry_share
        scores = ndtri(np.where(wet, share + (1 - share) * depths, share * depths))
        if self._year < len(rings.opening):
            scores[:], wet[:] = rings.opening[self._year], False
        self._ages = np.minimum((self._ages + 1) * (wet == self._wet), rings.chances.shape[2] - 1)
        self._wet, self._year = wet, self._year + 1
        return scores


class _WithRings(RescaledYears):
    """The rings stand in for record uncertainty's persistence; the rest of that is kept."""

    def __init__(
        self, simulator: Simulator, part: Reconstruction, dry_share: float, opening: Floats
    ) -> None:
        self._uncertain = simulator if isinstance(simulator, WithRecordUncertainty) else None
        model = self._uncertain.beneath if self._uncertain else simulator
        super().__init__(model, long_pilot(model))
        self.part, self.dry_share, self.opening = part, dry_share, opening
        self.chances, self.persistence = part.chances_of_ending(), part.depth_persistence
        fitted = self._year_from(None)
        self._like_gauge = MomentMap(fitted.simulated, fitted.recorded)
        together = fitted.simulated.sum(axis=1, keepdims=True)
        self._basin = AnnualScores(together)
        basin, sites = self._basin(together), fitted.scores(fitted.simulated)
        self._loadings = (sites * basin).mean(axis=(0, 2))[:, None] / max(np.mean(basin**2), _EDGE)

    def parameter_draws(self, streams: RandomStreams) -> Floats | None:
        return (self._uncertain or self.beneath).parameter_draws(streams)

    def _draw(
        self, fitted: FittedYear, streams: RandomStreams, start: InitialConditions | None
    ) -> tuple[NewTotals, Rescaling]:
        drawn, rescaling = None, Rescaling(fitted.shape, None, continuing=start is not None)
        if self._uncertain:
            drawn, rescaling = fitted.draw(streams, continuing=start is not None)
        before = np.full((1, 1), np.nan)
        if start:
            before = self._basin(fitted.totals_before(start, streams)[-1].sum(0, keepdims=True))
        spells = _Spells(self, streams.uniform(2), before[0])

        def new_totals(totals: Floats) -> Floats:
            nonlocal before
            basin = self._basin(totals.sum(axis=0, keepdims=True))
            wanted, before = spells.step(self._basin.innovations(basin, before)[0]), basin
            # Each site follows the basin as far as it does in the model, and keeps the rest.
            scores = fitted.scores(totals) + self._loadings * (wanted - basin)
            if drawn:
                return fitted.posterior.totals_of(scores, drawn.parameters)
            return self._like_gauge(fitted.scores.totals_of(scores))

        return new_totals, rescaling


def _agreement(
    rings: Reconstruction, all_series: Sequence[SiteSeries]
) -> tuple[list[str], list[str], dict[str, float]]:
    """Facts, cautions and measures on the years that the rings and the gauge share."""
    totals = volumes_together(all_series).sum(axis=1)
    known = np.isfinite(totals)
    years, ours, theirs = np.intersect1d(
        all_series[0].years[known], rings.years, return_indices=True
    )
    gauged, ringed = totals[known][ours], rings.values[theirs]
    if len(years) < MIN_YEARS or is_constant(gauged) or is_constant(ringed):
        unchecked = (
            f"The tree rings and the gauge overlap in {counted(len(years), 'year')}, too little "
            "to check that they agree. Be sure that they describe this river."
        )
        return [], [unchecked], {"overlap": len(years)}
    correlation = float(np.corrcoef(gauged, ringed)[0, 1])
    same = np.mean((gauged < np.median(gauged)) == (ringed < np.median(ringed)))
    fact = (
        f"Where they overlap, {years[0]} to {years[-1]}, the tree rings and the gauge have a "
        f"correlation of {correlation:.2f}, and agree on wet or dry in {100 * same:.0f} % of years."
    )
    cautions = []
    if correlation < _LEAST_CORRELATION:
        cautions.append(
            f"The tree rings hardly agree with the gauge (correlation {correlation:.2f}), so their "
            "spells may not be this river's. Check the river, and how both name their years."
        )
    elif abs(shift := rings.scores[theirs].mean()) > _UNUSUAL_SHIFT:
        cautions.append(
            f"By the tree rings, the gauged years were {'wetter' if shift > 0 else 'drier'} than "
            "usual. The traces take their sizes from the gauge, so they are too."
        )
    return [fact], cautions, {"overlap": len(years), "correlation": correlation}


def _spells_in_words(rings: Reconstruction) -> str:
    worst = rings.years[rings.worst_drought]
    share = 100 * np.mean(~rings.wet)
    dry = f"From {rings.years[0]} to {rings.years[-1]}, {share:.0f} % of years are dry."
    if not len(worst):
        return dry
    longest = np.bincount(rings.spells[~rings.wet]).max()
    return (
        f"{dry} The longest dry spell lasts {counted(longest, 'year')}, and the worst drought is "
        f"{worst[0]} to {worst[-1]}."
    )
