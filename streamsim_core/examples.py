"""Records with their provenance, and the ones that ship with StreamSim."""

from dataclasses import dataclass
from functools import cache

from streamsim_core.data.record import Record
from streamsim_core.locations import APP_ROOT
from streamsim_core.readers import read_record

_REGULATED = ("Port Jervis 01434000", "Montague 01438500", "Trenton 01463500")


@dataclass(frozen=True)
class Example:
    file: str
    unit: str
    credit: str


EXAMPLES = {
    "Delaware basin": Example("delaware.csv", "ft3/s", "U.S. Geological Survey, public domain"),
    "Nile, annual": Example("nile.csv", "hm3", "Cobb (1978), through statsmodels; public domain"),
}
DEFAULT_EXAMPLE = "Delaware basin"


@cache
def example_record(name: str) -> Record:
    """The example's record; its first site is the one to start with."""
    example = EXAMPLES[name]
    return read_record(APP_ROOT / "assets" / example.file, unit=example.unit)


def regulated_sites(record: Record) -> list[str]:
    """Those of the record's sites that are example gauges below reservoirs."""
    return [site for site in record.sites if site in _REGULATED]
