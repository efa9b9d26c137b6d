"""The export formats. A new one is a file, and a name in this list."""

from pathlib import Path

from streamsim_core.errors import StreamSimError, listed, quoted
from streamsim_core.exports.base import Format
from streamsim_core.exports.formats.csv_file import CSV
from streamsim_core.exports.formats.dss import DSS
from streamsim_core.exports.formats.excel import EXCEL
from streamsim_core.exports.formats.netcdf import NETCDF
from streamsim_core.exports.formats.parquet import PARQUET
from streamsim_core.exports.formats.pywr import PYWR
from streamsim_core.exports.formats.riverware import RIVERWARE

FORMATS = {each.name: each for each in (CSV, EXCEL, PARQUET, NETCDF, RIVERWARE, PYWR, DSS)}
_BY_SUFFIX = {each.suffix: each for each in FORMATS.values() if each.suffix}
_PLAIN_TEXT = ("", ".txt", ".dat")


def format_for(path: Path, name: str | None) -> Format:
    """The format that was named, or else the one that the path's suffix stands for."""
    suffix = path.suffix.lower()
    implied = _BY_SUFFIX.get(suffix)
    if name is None:
        if implied or suffix in _PLAIN_TEXT:
            return implied or CSV
        raise StreamSimError(
            f"The suffix {quoted(suffix)} does not tell the format. Use one of "
            f"{listed(_BY_SUFFIX)}, or name one of the formats {listed(FORMATS)}."
        )
    chosen = FORMATS.get(name.lower()) or _BY_SUFFIX.get(f".{name.lower()}")
    if chosen is None:
        raise StreamSimError(f"There is no format {quoted(name)}. There are {listed(FORMATS)}.")
    if implied not in (None, chosen) or (suffix == ".zip" and chosen.suffix):
        wanted = f"a {chosen.suffix} file" if chosen.suffix else "a folder or a .zip file"
        raise StreamSimError(f"For {chosen.label}, name {wanted}, not {quoted(path.name)}.")
    return chosen


def is_folder(format: Format, path: Path) -> bool:
    """A format of many files becomes a folder, unless a zip archive was asked for."""
    return format.suffix is None and path.suffix.lower() != ".zip"
