"""Parts of older studies, rewritten in today's format. Each takes and gives plain JSON data.

Whatever is not as the old format had it is passed on unchanged, for validation to name.
"""

from typing import Any

_FORMAT_1_STAGES = (("first", 50.0), ("second", 25.0))
_FORMAT_1_TARGET = 95


def what_if_from_format_1(what_if: dict[str, Any]) -> dict[str, Any]:
    """A format 1 `what_if` as format 2 has it.

    Its two restriction stages become the list `restrictions`. Its `target` limited the years with
    a restriction or a failure, so it becomes the limit of each in the level of `service`.
    """
    moved = {
        key: _scenario(value) if key in ("current", "baseline") else value
        for key, value in what_if.items()
    }
    if isinstance(pins := moved.get("pins"), dict):
        moved["pins"] = {name: _scenario(pin) for name, pin in pins.items()}
    if isinstance(target := moved.get("target", _FORMAT_1_TARGET), int | float):
        moved.pop("target", None)
        allowed = round(100.0 - target, 10)
        moved["service"] = {"years_restricted": allowed, "years_failed": allowed}
    return moved


def _scenario(scenario: Any) -> Any:
    if not isinstance(scenario, dict) or not isinstance(scenario.get("system"), dict):
        return scenario
    system = {"capacity": 0.0, "demand": 0.0, **scenario["system"]}
    system["restrictions"] = [
        [system.pop(f"{stage}_level", level), system.pop(f"{stage}_cut", 0.0)]
        for stage, level in _FORMAT_1_STAGES
    ]
    return {**scenario, "system": system}
