"""`streamsim inspect`."""

import json
from dataclasses import asdict

from streamsim_core.cli import options
from streamsim_core.cli.reading import Hints, with_reading_flags


@with_reading_flags
def inspect(
    file: options.File,
    hints: Hints,
    join: options.Join = None,
    join_site: options.JoinSites = None,
    as_json: options.AsJson = False,
) -> None:
    """Show what was understood of a file: step, unit, sites, period and gaps."""
    import pandas as pd

    from streamsim_core.data.site_series import shortness_warning, site_series, why_unusable
    from streamsim_core.diagnostics.overview import site_overviews
    from streamsim_core.readers import read_path

    reading = read_path(file, join=join, join_sites=join_site, **hints)
    record = reading.record
    sites = [asdict(site) for site in site_overviews(record)]
    cautions = [why_unusable(s) or shortness_warning(s) for s in site_series(record)]
    notes = [*record.notes, *dict.fromkeys(filter(None, cautions))]
    if as_json:
        facts = {"step": record.step, "unit": record.unit, "sites": sites, "notes": notes}
        print(json.dumps(facts, indent=2))
        return
    print(f"Layout: {reading.layout}\nStep: {record.step}\nUnit: {record.unit}\n")
    print(pd.DataFrame(sites).to_string(index=False, float_format="{:.7g}".format))
    for note in notes:
        print(f"Note: {note}")
