"""Making another program's ensemble comparable with a record."""

from streamsim_core.arrays import Floats
from streamsim_core.data.ensemble import Ensemble, seasons_of
from streamsim_core.data.site_series import SiteSeries
from streamsim_core.data.units import UNKNOWN, conversion_factors
from streamsim_core.diagnostics.statistics.comparison import comparison_years
from streamsim_core.errors import StreamSimError, listed, naming_file, quoted


def flows_like(ensemble: Ensemble, series: SiteSeries) -> Floats:
    """The series' site as (trace, year, season); long traces are cut into record-length ones."""
    theirs, ours, years = seasons_of(ensemble), series.seasons, comparison_years(series)
    name, length = quoted(ensemble.model), ensemble.flows.shape[1]
    if theirs.count != ours.count:
        raise StreamSimError(
            f"{name} goes by the {theirs.noun}, and the record by the {ours.noun}."
        )
    if theirs.names != ours.names:
        raise StreamSimError(
            f"The years of {name} start in {theirs.names[0]}, and the record's in "
            f"{ours.names[0]}. Set the record's year start to match."
        )
    if length < years:
        raise StreamSimError(
            f"The traces of {name} have {length} years, and the record {years}. Droughts and "
            "extremes depend on length: simulate longer traces, or shorten the record's period."
        )
    flows = ensemble.flows[:, : length // years * years, :, _column(ensemble, series.site)]
    if UNKNOWN not in (ensemble.unit, series.unit):
        with naming_file(ensemble.model):
            flows = flows * conversion_factors(ensemble.unit, series.unit, ours.days)
    return flows.reshape(-1, years, ours.count)


def _column(ensemble: Ensemble, site: str) -> int:
    for index, name in enumerate(ensemble.sites):
        if site in (name, name.removeprefix("'"), name.removesuffix("_flow")):
            return index
    if len(ensemble.sites) == 1:
        return 0
    raise StreamSimError(
        f"{quoted(ensemble.model)} has no column {quoted(site)}, only "
        f"{listed(map(quoted, ensemble.sites))}."
    )
