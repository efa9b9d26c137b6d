"""What models of several sites have in common."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from streamsim_core.arrays import Floats
from streamsim_core.data.site_series import MIN_YEARS, SiteSeries
from streamsim_core.errors import StreamSimError, counted, listed, quoted
from streamsim_core.estimators.scaling import Scaling

_LEAST_EIGENVALUE = 1e-8
_EXACT = 1e-4  # a sum holds in the record if it is out by less than this share of the flows


def stacked(all_series: Sequence[SiteSeries]) -> Floats:
    """Flows (year, season, site)."""
    return np.stack([series.flows for series in all_series], axis=2)


def in_common(all_series: Sequence[SiteSeries]) -> list[SiteSeries]:
    """Each series with a gap wherever any has one; refuses sites that share too few years."""
    unshared = np.isnan(stacked(all_series)).any(axis=2)
    common = [replace(s, flows=np.where(unshared, np.nan, s.flows)) for s in all_series]
    if common[0].whole_years < MIN_YEARS:
        raise StreamSimError(
            f"The sites have {counted(common[0].whole_years, 'whole year')} in common, and need "
            f"{MIN_YEARS} to be simulated together. Choose fewer, or set basin to independent."
        )
    return common


def index_place(sites: Sequence[str], index_site: int | str) -> int:
    """The index gauge's place from 0, given its name or its place from 1."""
    if isinstance(index_site, int) and index_site <= len(sites):
        return index_site - 1
    # A name such as 0123 arrives as a number.
    wanted = str(index_site)
    names = [site.lstrip("0") for site in sites] if isinstance(index_site, int) else list(sites)
    if wanted not in names:
        raise StreamSimError(
            f"index_site must be one of the chosen sites, or a number of at most {len(sites)}, "
            f"not {quoted(index_site)}. The sites are {listed(sites)}."
        )
    return names.index(wanted)


def overlap_note(all_series: Sequence[SiteSeries], what: str = "The model") -> list[str]:
    years = in_common(all_series)[0].whole_years
    if all(series.whole_years == years for series in all_series):
        return []
    return [f"The sites cover different periods. {what} was fitted to their {years} common years."]


def free_directions(flows: Floats) -> tuple[Floats, Floats]:
    """The ways (direction, site) in which `flows` (year, season, site) vary, and each site's size.

    Directions are in units of those sizes. Each sum that holds among the sites takes one away.
    """
    steps = flows.reshape(-1, flows.shape[2])
    steps = steps[np.isfinite(steps).all(axis=1)]
    sizes = np.abs(steps).mean(axis=0)
    _, lengths, axes = np.linalg.svd(steps / np.where(sizes > 0, sizes, 1), full_matrices=False)
    return axes[lengths > _EXACT * lengths[0]], sizes


def lost_sums_note(all_series: Sequence[SiteSeries]) -> list[str]:
    """For a model that gives each site a distribution of its own, which no sum survives."""
    flows = stacked(all_series)
    steps = int(np.isfinite(flows).all(axis=2).sum())
    if len(free_directions(flows)[0]) >= min(steps, len(all_series)):
        return []
    return [
        "Some sites add up to others in the record, but only roughly in these traces. Set basin "
        "to total to keep the sums exact."
    ]


def correlation_matrix(values: Floats) -> Floats:
    """Between the columns, over the rows without a gap; a constant column is uncorrelated."""
    known = values[np.isfinite(values).all(axis=1)]
    scores = Scaling.of(known)(known)
    matrix = scores.T @ scores / (len(known) - 1)
    np.fill_diagonal(matrix, 1)
    return matrix


def cholesky_factor(correlations: Floats) -> Floats:
    """Lower triangular, of a correlation matrix that is first made positive definite."""
    values, vectors = np.linalg.eigh(correlations)
    repaired = (vectors * np.maximum(values, _LEAST_EIGENVALUE)) @ vectors.T
    scale = np.sqrt(repaired.diagonal())
    return np.linalg.cholesky(repaired / np.outer(scale, scale))
