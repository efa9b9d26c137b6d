"""Several files of one gauge, or several series of it, as one record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from streamsim_core.arrays import Dates, Floats
from streamsim_core.data.record import Record, without_days
from streamsim_core.data.units import UNKNOWN
from streamsim_core.errors import StreamSimError, counted, listed, naming_file, quoted
from streamsim_core.readers.assemble import assemble

AGREEMENT = 0.005
"""Values this close, as a share of the larger, differ only by rounding to three figures."""


def join_records(parts: Sequence[tuple[str, Record]]) -> Record:
    """One record from several, each given with the name that notes call it by.

    Where parts overlap, the earlier in `parts` is kept, and a note says how far they disagree.
    Parts of one site each are taken for one gauge; otherwise sites are matched by name. The unit
    is the first part's, and days become months if any part is monthly.
    """
    if len(parts) == 1:
        return parts[0][1]
    names = [name for name, _ in parts]
    records, notes = _comparable(parts)
    sites = tuple(dict.fromkeys(site for record in records for site in record.sites))
    dates = np.unique(np.concatenate([record.dates for record in records]))
    values = _spread(records[0], dates, sites)
    for name, record in zip(names[1:], records[1:], strict=True):
        theirs = _spread(record, dates, sites)
        notes += _overlap_notes(name, values, theirs, dates, sites)
        values = np.where(np.isfinite(values), values, theirs)
    own = [f"{name}: {note}" for name, r in zip(names, records, strict=True) for note in r.notes]
    notes = [f"Joined {listed(map(quoted, names))}.", *notes, *own]
    return assemble(dates, values, sites, unit=records[0].unit, step=records[0].step, notes=notes)


def join_sites(record: Record, sites: Sequence[str] | None = None) -> Record:
    """These series (by default, all) as one site, named as the first, which is preferred."""
    chosen = record.select(sites=sites).sites
    if len(chosen) < 2:
        raise StreamSimError(f"Joining takes two series, and there is only {quoted(chosen[0])}.")
    bare = replace(record, notes=())
    joined = join_records([(site, bare.select(sites=[site])) for site in chosen])
    kept = record.select(sites=[site for site in record.sites if site not in chosen[1:]])
    values = kept.values.copy()
    values[:, kept.sites.index(chosen[0])] = joined.values[:, 0]
    notes = [note for note in joined.notes if not note.startswith("Their sites")]
    return replace(kept, values=values, notes=(*notes, *record.notes))


def _comparable(parts: Sequence[tuple[str, Record]]) -> tuple[list[Record], list[str]]:
    """The records at one step, in one unit, and with their sites' names matched."""
    records, notes = [record for _, record in parts], []
    steps = {(r.step, r.year_start) if r.step == "annual" else r.step for r in records}
    if steps == {"daily", "monthly"}:
        records = [without_days(record) for record in records]
        notes.append("Days became months, since one part is monthly.")
    elif len(steps) > 1:
        raise StreamSimError(
            "Annual values can be joined only to others whose years start in the same month."
        )
    unit = records[0].unit
    for at, (name, _) in enumerate(parts):
        if (theirs := records[at].unit) == unit:
            continue
        if UNKNOWN in (theirs, unit):
            unknown, known = (name, unit) if theirs == UNKNOWN else (parts[0][0], theirs)
            raise StreamSimError(
                f"{quoted(unknown)} states no unit, so it cannot be joined to flows in {known}. "
                "Give the files' unit, or write it in that file's heading."
            )
        with naming_file(name):
            records[at] = records[at].select(unit=unit)
        notes.append(f"Converted {quoted(name)} from {theirs} to {unit}.")
    if all(len(record.sites) == 1 for record in records):
        if len(sites := dict.fromkeys(record.sites[0] for record in records)) > 1:
            notes.append(f"Their sites, {listed(map(quoted, sites))}, were taken for one gauge.")
        return [replace(record, sites=records[0].sites) for record in records], notes
    for (name, _), record in zip(parts, records, strict=True):
        if not set(record.sites) & set(records[0].sites):
            raise StreamSimError(
                f"{quoted(name)} has none of the sites {listed(map(quoted, records[0].sites))}. "
                "Give a gauge the same heading in each file."
            )
    return records, notes


def _spread(record: Record, dates: Dates, sites: Sequence[str]) -> Floats:
    values = np.full((len(dates), len(sites)), np.nan)
    columns = [sites.index(site) for site in record.sites]
    values[np.searchsorted(dates, record.dates)[:, None], columns] = record.values
    return values


def _overlap_notes(
    name: str, kept: Floats, theirs: Floats, dates: Dates, sites: Sequence[str]
) -> list[str]:
    shared = int((np.isfinite(kept) & np.isfinite(theirs)).sum())
    if not shared:
        return []
    gaps = np.nan_to_num(np.abs(kept - theirs))
    differs = gaps > AGREEMENT * np.fmax(np.abs(kept), np.abs(theirs))
    overlap = f"{quoted(name)} overlaps in {counted(shared, 'value')}"
    if not differs.any():
        return [f"{overlap}, which agree within {AGREEMENT:.1%}."]
    when = dates[differs.any(axis=1)]
    row, column = np.unravel_index((gaps * differs).argmax(), gaps.shape)
    where = f" at {quoted(sites[column])}" if len(sites) > 1 else ""
    return [
        f"{overlap} and disagrees in {differs.sum():,}, from {when[0]} to {when[-1]}. The largest "
        f"difference is on {dates[row]}{where}: {theirs[row, column]:.6g} against "
        f"{kept[row, column]:.6g}. The values of the part named first were kept."
    ]
