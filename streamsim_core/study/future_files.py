"""Futures from the content of a user's file, alike for the page and the command."""

from streamsim_core.errors import Question, StreamSimError
from streamsim_core.futures.specs import ClimateFuture, ImportedFuture, TreeRingFuture
from streamsim_core.futures.weather import read_weather
from streamsim_core.readers import read_content
from streamsim_core.readers.ensembles import read_ensemble
from streamsim_core.readers.options import ReadOptions


def rings_from(content: bytes, _name: str) -> TreeRingFuture:
    try:
        return TreeRingFuture.of(read_content(content, ReadOptions()).record)
    except Question as question:
        if question.option != "columns":
            raise
        # No control chooses among a reconstruction's columns, so the file has to answer.
        raise StreamSimError(
            f'{question} For tree rings, keep that column and the years, and head it "Flow".'
        ) from None


def climate_from(content: bytes, _name: str) -> ClimateFuture:
    return ClimateFuture.of(read_weather(content))


def imported_from(content: bytes, name: str, unit: str) -> ImportedFuture:
    """`unit` is the record's, for a file that states none."""
    return ImportedFuture.of(read_ensemble(content, name, unit))
