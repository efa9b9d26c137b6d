"""A model's settings: their refusals and their help."""

import pydoc

import pytest
from pydantic import Field

from streamsim_core import MODELS, StreamSimError
from tests.support import record_of, seasonal_flows


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("knn", {"k": 0}, "sqrt, gcv, best or a whole number from 1 to 1000"),
        ("knn", {"k": 41}, "more than the 39 usable pairs"),
        ("knn", {"lags": "1,x"}, "list of whole numbers from 1 to 120"),
        ("knn", {"lags": ""}, "list of whole numbers"),
        ("mknn", {"residuals": "wild"}, "resample or normal"),
        ("par", {"marginal": "normal,normal"}, "twelve from January"),
    ],
)
def test_bad_settings(name, settings, message):
    with pytest.raises(StreamSimError, match=message):
        MODELS[name](**settings).fit(record_of(seasonal_flows()))


def test_help_gives_the_method_and_each_setting_from_its_field():
    text = " ".join(pydoc.render_doc(MODELS["mknn"], renderer=pydoc.plaintext).split())
    text = text.replace("| ", "")
    assert "Prairie et al. (2006)" in text
    assert "k : default 'sqrt' Neighbours (k). How many similar years" in text
    assert "Takes sqrt or a whole number from 1 to 1000." in text


def test_a_new_model_documents_itself_and_does_not_change_its_parent():
    class Toy(MODELS["ism"]):
        """A toy."""

        summary = "Good. Bad."
        depth: int = Field(3, ge=1, le=9, title="Depth", description="How deep.")

    assert Toy.__doc__.startswith(
        "A toy.\n\nGood. Bad.\n\nParameters\n----------\ndepth : default 3\n"
    )
    assert "record_uncertainty" not in Toy.__doc__  # a replay cannot carry it
    assert "depth" not in MODELS["ism"].__doc__
