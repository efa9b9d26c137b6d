"""Script: the members of a HEC-DSS file's collections of flow, and our own facts if it has them."""

import pickle
import sys
from pathlib import Path

import hecdss
import numpy as np

_ABOUT = "/STREAMSIM//ABOUT////"


def _main(source: Path, result: Path) -> None:
    hecdss.HecDss.set_global_debug_level(0)
    members, about = [], "{}"
    with hecdss.HecDss(str(source)) as file:
        for path in map(str, file.get_catalog()):
            parts = path.split("/")
            if path.upper() == _ABOUT:
                about = file.get(path).text
            elif parts[3].upper().startswith("FLOW") and parts[6].upper().startswith("C:"):
                series = file.get("/".join([*parts[:4], "", *parts[5:]]))
                ends = np.array([time.replace(tzinfo=None) for time in series.times], "M8[D]")
                names = {"site": parts[2], "interval": parts[5], "version": parts[6]}
                values = np.asarray(series.values, float)
                members.append({**names, "unit": series.units, "ends": ends, "values": values})
    result.write_bytes(pickle.dumps((about, members)))


if __name__ == "__main__":
    _main(*map(Path, sys.argv[1:]))
