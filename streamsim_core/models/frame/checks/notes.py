"""The notes that go with a fit, whatever its model."""

from collections.abc import Mapping, Sequence

from streamsim_core.arrays import Floats
from streamsim_core.data.minimum_release import share_at_floor
from streamsim_core.data.site_series import SiteSeries, shortness_warning
from streamsim_core.formatting import amount

INDEPENDENT = (
    "The sites were simulated independently: the traces do not keep the correlation between "
    "them, so do not add them up or read joint droughts from them."
)


def record_notes(all_series: Sequence[SiteSeries], floors: Mapping[str, Floats]) -> tuple[str, ...]:
    """On sites that are short, or whose minimum release, in `floors`, is above zero."""
    warnings = [
        [*filter(None, [shortness_warning(s), _regulation_note(s, floors[s.site])])]
        for s in all_series
    ]
    return each_once([series.site for series in all_series], warnings)


def _regulation_note(series: SiteSeries, floors: Floats) -> str | None:
    if not floors.any():
        return None
    low, high = (amount(f, series.unit) for f in (floors[floors > 0].min(), floors.max()))
    return (
        f"The record looks regulated: {100 * share_at_floor(series, floors):.0f} % of its "
        f"{series.seasons.noun}s are at a minimum release of "
        f"{low if low == high else f'{low} to {high}'}. The traces keep that as a floor, and the "
        "model is fitted to the flow above it."
    )


def each_once(names: Sequence[str], notes_of_each: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """Each note once, headed by its site's or model's name unless it holds for them all."""
    named = [
        note if all(note in other for other in notes_of_each) else f"{name}: {note}"
        for name, notes in zip(names, notes_of_each, strict=True)
        for note in notes
    ]
    return tuple(dict.fromkeys(named))
