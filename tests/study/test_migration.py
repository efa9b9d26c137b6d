"""A format 1 workshop keeps every setting."""

import json

import pytest

from streamsim_core.planning.workshop import LevelOfService, Workshop
from streamsim_core.study.migration import what_if_from_format_1
from tests.study.support import VERSION_1
from tests.support import shared


@pytest.mark.parametrize("is_released", [False, True])
def test_every_lever_of_every_scenario_is_carried_over(is_released):
    path = shared("releases", "35be0b3", "workshop.streamsim") if is_released else VERSION_1
    old = json.loads(path.read_bytes())["what_if"]
    shop = Workshop.model_validate(what_if_from_format_1(old))
    assert old == json.loads(path.read_bytes())["what_if"]
    new = shop.model_dump(mode="json")
    assert all(new[key] == old[key] for key in ("model", "horizon", "start", "question"))
    assert shop.service == LevelOfService(years_restricted=5, years_failed=5)
    assert list(new["pins"]) == list(old["pins"])
    scenarios = [[each["current"], each["baseline"], *each["pins"].values()] for each in (old, new)]
    for then, now in zip(*scenarios, strict=True):
        system = then["system"]
        stages = [[system.pop(f"{n}_level"), system.pop(f"{n}_cut")] for n in ("first", "second")]
        assert now["system"].items() >= {**system, "restrictions": stages}.items()
        assert (now["sites"], now["river"]) == (then["sites"], then["river"])


def test_damage_is_left_for_validation_to_name():
    damaged = {"current": 3, "baseline": {"system": []}, "pins": None, "target": "high"}
    assert what_if_from_format_1(damaged) == damaged
