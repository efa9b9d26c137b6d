"""Fixtures for the exports' tests."""

import pytest

from streamsim_core import StreamSimError
from streamsim_core.exports.formats.dss import load_hecdss


@pytest.fixture
def hecdss():
    try:
        return load_hecdss()
    except StreamSimError as error:
        pytest.skip(str(error))
