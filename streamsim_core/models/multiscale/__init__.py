"""The multiscale model: a latent regression on the past, mapped to flows by quantiles."""

from collections.abc import Iterator, Sequence
from itertools import compress, islice

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.models.frame.basin import overlap_note, stacked
from streamsim_core.models.frame.checks.mean import RecordedMean
from streamsim_core.models.frame.features import Features, pairing_notes
from streamsim_core.models.frame.model import Model
from streamsim_core.models.frame.random_streams import GROUP, CorrectionCounts, RandomStreams
from streamsim_core.models.frame.simulator import Simulator
from streamsim_core.models.frame.start import InitialConditions
from streamsim_core.models.multiscale.blend import Blend
from streamsim_core.models.multiscale.latent import Latent
from streamsim_core.models.multiscale.low_flows import LowestMonths, Stretch
from streamsim_core.models.multiscale.marginals import Marginals, is_flashy
from streamsim_core.models.multiscale.ranks import LatentRanks
from streamsim_core.models.multiscale.summary import SiteSummary
from streamsim_core.progress import Progress

_CORRECTIONS = 3
_PILOT_YEARS = 10_000
_PILOT_SEED = 0
# A map is only as good as the pilot's count of rare floods: its mean errs by cv / sqrt(years).
_MEAN_ERROR = 0.007
_MOST_PILOT_YEARS = 60_000
# A regression ruled by a few floods drifts for decades, and the mean would drift with it.
_SETTLING_YEARS = 60


class Multiscale(Model):
    """StreamSim's own model, and its default. It has no paper: docs/models.md gives every step.

    A ridge regression on the past at several time scales, with resampled residuals, makes a latent
    series. Quantile maps give that the record's monthly and annual distributions, and pilot runs
    correct the regression for what the maps and the short sample take away.

    Choose it for planning: droughts, storage and basins.
    """

    name = "multiscale"
    label = "Multiscale"
    title = "Multiscale model"
    summary = (
        "Follows the last months and the last five years at once, and keeps each month's and each "
        "year's distribution, so it makes new flows with realistic droughts, at all sites at "
        "once. It stays close to this one record, so on a short one allow for record uncertainty."
    )

    def _fit_site(self, series: SiteSeries, progress: Progress) -> Simulator:
        return self._fit_together([series], progress)

    def _fit_together(self, all_series: Sequence[SiteSeries], progress: Progress) -> Simulator:
        return _Multiscale(all_series, progress)


class _Multiscale(Simulator):
    def __init__(self, all_series: Sequence[SiteSeries], progress: Progress) -> None:
        notes = overlap_note(all_series, "The link between steps and sites")
        notes += pairing_notes(all_series[0], Features((1,)).pairs(all_series[0]))
        volumes = stacked(all_series) * all_series[0].weights[:, None]
        scale = np.nanstd(volumes, axis=0).mean(axis=0)
        self._units = (scale / all_series[0].weights[:, None])[:, :, None]
        # Rounded, so that a record in another unit makes the very same choices.
        recorded = (volumes / scale).round(9)[..., None]
        stretch = Stretch(recorded)
        self._latent, self._blend = Latent(stretch(recorded)), Blend(recorded, stretch(recorded))
        flashy = [is_flashy(recorded[:, :, site, 0]) for site in range(len(all_series))]
        last_years = max(map(_years_to_map, compress(all_series, flashy)), default=_PILOT_YEARS)
        for run, years in enumerate([_PILOT_YEARS] * _CORRECTIONS + [last_years]):
            length = self._latent.recorded_years
            if run == _CORRECTIONS and any(flashy):
                length = self._latent.warm_up_years = _SETTLING_YEARS
            latent = self._pilot(years, length, len(all_series))
            pilot = self._blend(latent)
            self._marginals = Marginals(recorded, pilot, flashy)
            flows = self._marginals.flows(pilot)
            if run < _CORRECTIONS:
                self._latent.correct(stretch(flows))
                self._blend.correct(flows)
            progress((run + 1) / (_CORRECTIONS + 1))
        self._lowest, self._ranks = LowestMonths(recorded, flows), LatentRanks(recorded, latent)
        summaries = [
            SiteSummary(series, site, self._latent, stretch, self._units, flashy[site])
            for site, series in enumerate(all_series)
        ]
        super().__init__(all_series, summaries, notes)

    def years(
        self, streams: RandomStreams, corrections: CorrectionCounts, start: InitialConditions | None
    ) -> Iterator[Floats]:
        season = start.season if start else 0
        latent = self._latent.years(
            streams, self._history(start, streams) if start else None, season
        )
        # The maps take whole calendar years, so a start within one is split off and joined again.
        if season:
            rest = self._marginals.monthly(self._blend(next(latent), season), season)
        for year in latent:
            flows = self._lowest(self._marginals.flows(self._blend(year)[None])[0])
            if season:
                flows, rest = np.concatenate([rest, flows[:season]]), flows[season:]
            yield flows * np.roll(self._units, -season, axis=0)

    def _pilot(self, total_years: int, years: int, sites: int) -> Floats:
        """Latent values (year, season, site, trace), in traces of `years` each."""
        groups = max(2, round(total_years / years / GROUP / sites**0.25))
        streams = RandomStreams(_PILOT_SEED, 0, range(groups))
        return np.stack(list(islice(self._latent.years(streams, None, 0), years)))

    def _history(self, start: InitialConditions, streams: RandomStreams) -> Floats:
        """The record's latent values (step, site, trace) before each trace starts."""
        depth = self._latent.depth
        flows = np.stack([start.history(s.site, depth, streams) for s in self.all_series], axis=1)
        seasons = (start.season + np.arange(-depth, 0)) % len(self._units)
        return self._ranks(flows / self._units[seasons], seasons)


def _years_to_map(series: SiteSeries) -> int:
    """How long a pilot run must be for the maps to keep this site's mean."""
    variation = np.nanstd(series.annual) / RecordedMean(series).scale
    return round(np.clip((variation / _MEAN_ERROR) ** 2, _PILOT_YEARS, _MOST_PILOT_YEARS))
