"""Ensembles in: every single file that exports/ writes, and other programs' in the same layouts."""

from streamsim_core.data.ensemble import Ensemble
from streamsim_core.data.units import UNKNOWN
from streamsim_core.readers import binary, check_file_size
from streamsim_core.readers.ensembles import archives, excel, long_table, native
from streamsim_core.readers.ensembles.traces import Traces
from streamsim_core.readers.native.netcdf import is_netcdf


def read_ensemble(content: bytes, name: str, unit: str = UNKNOWN) -> Ensemble:
    """Monthly or annual traces, in the file's own unit if it states one.

    Daily traces become months. If their file states no unit, they are taken to be in `unit`, which
    decides between the mean of a month's days and their sum.
    """
    check_file_size(content)
    return _traces(content).ensemble(name, unit)


def _traces(content: bytes) -> Traces:
    if is_netcdf(content):
        return native.from_netcdf(content)
    if content.startswith(b"ZDSS"):
        return native.from_dss(content)
    if binary.is_parquet(content):
        return long_table.from_parquet(content)
    if binary.is_workbook(content):
        return archives.from_zip(content) or excel.from_workbook(content)
    return long_table.from_csv(content)
