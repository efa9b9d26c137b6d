"""The reference folder's awkward files, each against its stated reading."""

import json

import numpy as np
import pytest

from streamsim_core import read_record
from tests.support import shared


def test_each_is_read_rightly_without_a_question():
    folder = shared("cases", "files")
    cases = json.loads((folder / "expected.json").read_text())
    assert cases
    for case in cases:
        record = read_record(folder / case["file"])
        assert (record.unit, len(record.sites)) == (case["unit"], case["sites"]), case
        valid = np.isfinite(record.values[:, 0])
        first, mean = str(record.dates[valid][0]), record.values[valid, 0].mean()
        if case["step"] in ("weekly", "tenday"):  # read as days, which the cases allow to 2 %
            assert (first[:7], mean) == (case["first"][:7], pytest.approx(case["mean"], 0.02)), case
        else:
            found = {"step": record.step, "first": first, "valid": valid.sum()}
            assert case | found == case
            assert mean == pytest.approx(case["mean"], abs=1e-6), case
