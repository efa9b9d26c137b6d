"""Prints `unseen.py`'s rows for one SynHydro generator and river. It imports nothing of ours.

python synhydro_unseen.py PATH/unseen.py GENERATOR RECORD
"""

import json
import sys
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import synhydro
from numpy.typing import NDArray


def simulate(kind: type, traces: int, seen: NDArray[np.float64], years: int) -> NDArray[np.float64]:
    """Flows (trace, year, month) from the generator's default settings, fitted to `seen`."""
    dates = pd.date_range("1901-01-01", periods=seen.size, freq="MS")
    model = kind()
    model.fit(pd.DataFrame({"flow": seen.ravel()}, dates))
    made = model.generate(n_realizations=traces, n_years=years, seed=1).data_by_realization
    flows = np.array([trace.to_numpy(float).reshape(years, 12) for trace in made.values()])
    if not np.isfinite(flows).all():  # the scorer would count these as if they were flows
        raise ValueError(f"{kind.__name__} made flows that are not numbers.")
    return flows


if __name__ == "__main__":
    scorer, generator, record = sys.argv[1:]
    sys.path.insert(0, str(Path(scorer).parent))
    unseen = import_module("unseen")
    generate = partial(simulate, getattr(synhydro, generator), unseen.TRACES)
    try:
        rows = unseen.table(generate, [record]).to_dict("records")
    except ValueError as error:
        print(f"{generator} fails on {Path(record).stem}: {error}", file=sys.stderr)
        rows = []
    print(json.dumps(rows))
