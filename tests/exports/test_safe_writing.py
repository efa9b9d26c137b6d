"""An export is written whole or not at all, under safe names."""

import numpy as np
import pytest

from streamsim_core import StreamSimError, write_ensemble
from streamsim_core.data.seasons import Seasons
from streamsim_core.exports import write_blocks
from streamsim_core.exports.base import ExportLayout
from streamsim_core.exports.names import file_stems
from streamsim_core.exports.plan import plan_export
from streamsim_core.exports.registry import FORMATS
from streamsim_core.exports.timeline import seasonal_timeline
from tests.exports.ensembles import FACTS, ensemble_of, written


def test_file_names_are_safe_and_differ_on_any_system():
    stems = file_stems(["a/b", "A b", "..", "长江", "CON"])
    assert stems == ["a_b", "A_b_2", "site", "site_2", "CON_2"]


@pytest.mark.parametrize("format", FORMATS.values(), ids=FORMATS)
def test_a_failure_part_way_leaves_the_earlier_file(tmp_path, format, request):
    if format.name == "dss":
        request.getfixturevalue("hecdss")

    def blocks():
        yield np.ones((1, 12, 1))
        raise OSError(28, "No space left on device")

    path = tmp_path / f"e{format.suffix or '.zip'}"
    path.write_text("earlier")
    layout = ExportLayout(seasonal_timeline(Seasons(12), 1, 2001), 2, ("A",), "m3/s")
    with pytest.raises(StreamSimError, match="No space left"):
        write_blocks(plan_export(format, layout, None), blocks(), FACTS, path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "earlier")


def test_only_an_empty_folder_is_filled(tmp_path):
    model = written(ensemble_of(), tmp_path, format="pywr") / "model.json"
    model.write_text("edited")
    with pytest.raises(StreamSimError, match="new or empty folder"):
        write_ensemble(ensemble_of(), tmp_path, format="pywr")
    assert model.read_text() == "edited"
