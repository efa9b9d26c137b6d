"""Script: a NetCDF file's attributes and variables, as plain Python and NumPy."""

import pickle
import sys
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

MAX_VALUES = 50_000_000
_PADDING = 4096


def _values(variable: Any) -> Any:
    """Text, or floats with NaN for whatever the file marks as missing."""
    variable.set_auto_chartostring(False)
    stored = variable[...]
    kind = np.asarray(stored).dtype.kind
    if kind in "fiu":
        return np.ma.filled(np.ma.asarray(stored).astype(float), np.nan)
    if kind != "S":
        return np.asarray(stored).astype(str)
    letters = np.atleast_1d(np.ma.filled(stored, b""))
    words = np.ascontiguousarray(letters).view(f"S{letters.shape[-1]}")[..., 0]
    return np.char.decode(words, "utf-8", "replace")


def _attributes(holder: Any) -> dict[str, str]:
    return {name.lower(): str(holder.getncattr(name)) for name in holder.ncattrs()}


def _dump(content: bytes) -> bytes:
    with netCDF4.Dataset("source", memory=content) as file:
        group = file if file.variables else next(iter(file.groups.values()), file)
        variables, room = [], MAX_VALUES
        for name, variable in group.variables.items():
            fits = 0 < variable.size <= room
            room -= variable.size * fits
            values = _values(variable) if fits else None
            dimensions = variable.dimensions[: values.ndim if values is not None else None]
            variables.append((name, dimensions, _attributes(variable), values))
        return pickle.dumps((_attributes(file), variables))


def _main(source: Path, result: Path) -> None:
    content = source.read_bytes()
    dumped = _dump(content + bytes(_PADDING * content.startswith(b"CDF")))
    # The library reads past the end of a classic file without a word. If what follows the end
    # changes the values, the file was cut short.
    if content.startswith(b"CDF") and dumped != _dump(content + b"\x01" * _PADDING):
        raise EOFError
    result.write_bytes(dumped)


if __name__ == "__main__":
    _main(*map(Path, sys.argv[1:]))
