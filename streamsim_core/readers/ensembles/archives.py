"""An ensemble in the zip archives that we write for RiverWare and for Pywr."""

import io
import json
import re
from zipfile import ZipFile

import numpy as np
import pandas as pd

from streamsim_core.arrays import shifted
from streamsim_core.readers.binary import unless_damaged
from streamsim_core.readers.ensembles.traces import Traces, calendar_of, stacked, starts_of
from streamsim_core.readers.sparse_sheets import check_unpacked_size


def from_zip(content: bytes) -> Traces | None:
    """None if it is neither of the two."""
    with unless_damaged("archive"):
        if not content.startswith(b"PK"):
            return None
        with ZipFile(io.BytesIO(content)) as archive:
            check_unpacked_size(archive)
            if "about.json" in archive.namelist():
                return _riverware(archive)
            return _pywr(archive) if "model.json" in archive.namelist() else None


def _riverware(archive: ZipFile) -> Traces:
    about = json.loads(archive.read("about.json"))
    count = len({name.split("/")[0] for name in archive.namelist() if re.match(r"trace\d", name)})
    by_site = []
    for slot in about["sites"]:
        files = [
            archive.read(f"trace{n}/{slot}").decode().splitlines() for n in range(1, count + 1)
        ]
        by_site.append([np.array([v for v in lines if ":" not in v], float) for lines in files])
    keywords = dict(line.split(": ", 1) for line in files[0] if ":" in line)
    flows, period = stacked(by_site), keywords["timestep"]
    first = starts_of(shifted(np.array([keywords["start_date"].split()[0]], "M8[D]"), 1), period)[0]
    steps = np.arange(flows.shape[1])
    in_months = shifted(first.astype("M8[M]"), steps * (12 if "YEAR" in period else 1))
    starts = shifted(first, steps) if "DAY" in period else in_months
    return Traces(flows, calendar_of(starts), list(about["sites"].values()), str(about["unit"]))


def _pywr(archive: ZipFile) -> Traces:
    """Its tables hold volumes a day, dated by each step's last day."""
    model = json.loads(archive.read("model.json"))
    nodes = [node for node in model["nodes"] if node["type"] == "catchment"]
    tables = [pd.read_csv(archive.open(f"{node['name']}.csv"), index_col=0) for node in nodes]
    ends = shifted(np.array(tables[0].index, "M8[D]"), 1)
    starts = np.append(np.datetime64(model["timestepper"]["start"], "D"), ends[:-1])
    a_day = stacked([list(table.to_numpy(float).T) for table in tables])
    return Traces(
        a_day * (ends - starts).astype(float)[:, None],
        calendar_of(starts),
        [str(node["comment"]) for node in nodes],
        model["metadata"]["streamsim"]["unit"].removesuffix("/day"),
    )
