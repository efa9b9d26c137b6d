"""Futures from the content of a user's file, alike for the page and the command."""

from streamsim_core.futures.specs import ClimateFuture, ImportedFuture, TreeRingFuture
from streamsim_core.futures.weather import read_weather
from streamsim_core.readers import read_content
from streamsim_core.readers.ensembles import read_ensemble
from streamsim_core.readers.options import ReadOptions


def rings_from(content: bytes, _name: str) -> TreeRingFuture:
    return TreeRingFuture.of(read_content(content, ReadOptions()).record)


def climate_from(content: bytes, _name: str) -> ClimateFuture:
    return ClimateFuture.of(read_weather(content))


def imported_from(content: bytes, name: str, unit: str) -> ImportedFuture:
    """`unit` is the record's, for a file that states none."""
    return ImportedFuture.of(read_ensemble(content, name, unit))
