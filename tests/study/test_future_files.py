"""Futures from the content of a user's file."""

import pytest

from streamsim_core import StreamSimError
from streamsim_core.study.future_files import rings_from


def rings(heading):
    rows = (f"{year},{100 + year * 37 % 61}" for year in range(1500, 1900))
    return "\n".join([f"Year,{heading}", *rows]).encode()


def test_a_doubt_about_a_reconstruction_can_be_answered_in_the_file():
    with pytest.raises(StreamSimError, match=r'worked out from the flow.*head it "Flow"'):
        rings_from(rings("Smoothed flow"), "rings.csv")
    assert rings_from(rings("Flow"), "rings.csv").rings.record().values.size == 400
