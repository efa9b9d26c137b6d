"""Ensembles out, in the formats that other programs read."""

from os import PathLike
from pathlib import Path

from streamsim_core.ensemble import Ensemble
from streamsim_core.exports.atomic import replacing
from streamsim_core.exports.csv_file import write_csv


def write_ensemble(ensemble: Ensemble, path: str | PathLike[str]) -> None:
    """Write the ensemble CSV, whole or not at all."""
    with replacing(Path(path)) as draft, draft.open("wb") as file:
        write_csv(ensemble, file)
