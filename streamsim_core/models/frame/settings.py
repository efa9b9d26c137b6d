"""What a model's settings can be. Forms, error messages and `help` are all made from this."""

from collections.abc import Iterable
from dataclasses import dataclass
from textwrap import fill, indent
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from streamsim_core.errors import listed, quoted

HELP_WIDTH = 92


def _as_list(value: object) -> object:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return [value] if isinstance(value, int) else value


CommaSeparated = BeforeValidator(_as_list)
"""Lets a list setting be given as "1,2,12" or as a single value."""
NeighbourCount: TypeAlias = Annotated[int, Field(ge=1, le=1000)]
PlaceOrName: TypeAlias = Annotated[
    Annotated[int, Field(ge=1, le=2000)] | Annotated[str, Field(min_length=1)],
    Field(union_mode="left_to_right"),
]
"""A site. Text that reads as a place among the sites is one."""
SquareRootOrCount: TypeAlias = Annotated[
    Literal["sqrt"] | NeighbourCount,
    Field(
        title="Neighbours (k)",
        description="How many similar years to draw from: the square root of the number of "
        "years (sqrt), or a number.",
        examples=[8],
    ),
]


@dataclass(frozen=True)
class Setting:
    """One field of a model: any of the `words`, or else a value of `kind`."""

    name: str
    title: str
    help: str
    words: tuple[str, ...]
    kind: Literal["boolean", "integer", "number"] | None
    low: float | None
    high: float | None
    is_list: bool
    """Whether it holds several values of `kind` or, without a kind, several words."""
    by_month: bool
    """Whether the list is one value for all months, or twelve from January."""
    is_site: bool
    """Whether it picks one of the record's sites, by name or by place."""
    needs: Literal["predictors", "sites", "randomness"] | None
    """What the record or the model must have for it to matter."""
    default: object
    example: object
    """A sensible value of `kind` for a form to start from."""

    @property
    def allowed(self) -> str:
        """The valid values, in words."""
        if self.kind == "boolean":
            return "true or false"
        options = ["a site's name"] if self.is_site else list(self.words)
        if self.kind:
            noun = "whole number" if self.kind == "integer" else "number"
            what = f"a list of {noun}s" if self.is_list else f"a {noun}"
            bounded = self.low is not None and self.high is not None
            options.append(f"{what} from {self.low:g} to {self.high:g}" if bounded else what)
        text = " or ".join(filter(None, [", ".join(options[:-1]), *options[-1:]]))
        if self.by_month:
            return f"{text} (one for all months, or twelve from January)"
        return f"one or more of {text}" if self.is_list and not self.kind else text


def settings_of(model: type[BaseModel]) -> dict[str, Setting]:
    """The model's settings by name, those that always matter first."""
    fields = model.model_json_schema()["properties"]
    own_first = sorted(fields.items(), key=lambda field: "needs" in field[1])
    return {name: _setting(name, schema) for name, schema in own_first}


def parameters_section(settings: Iterable[Setting]) -> str:
    """A docstring's Parameters: each setting's default, meaning and valid values."""
    lines = ["Parameters", "----------"]
    for setting in settings:
        meaning = fill(f"{setting.title}. {setting.help}", HELP_WIDTH - 4)
        values = fill(f"Takes {setting.allowed}.", HELP_WIDTH - 4)
        lines += [f"{setting.name} : default {setting.default!r}"]
        lines += [indent(text, "    ") for text in (meaning, values)]
    return "\n".join(lines)


def explain(error: ValidationError, model: type[BaseModel], label: str) -> str:
    """One sentence on the first thing wrong with the settings of the model called `label`."""
    first, settings = error.errors()[0], settings_of(model)
    name = str(first["loc"][0])
    if name not in settings:
        known = f"Its settings are {listed(settings)}." if settings else "It has no settings."
        return f"{label} has no setting {quoted(name)}. {known}"
    allowed = settings[name].allowed
    return f"The setting {name} of {label} must be {allowed}, not {quoted(first['input'])}."


def _setting(name: str, schema: dict[str, Any]) -> Setting:
    options = schema.get("anyOf", [schema])
    items = [option.get("items", option) for option in options]
    words = [w for item in items for w in item.get("enum", [item.get("const")]) if w is not None]
    valued: dict[str, Any] = next((item for item in items if item["type"] != "string"), {})
    return Setting(
        name=name,
        title=schema["title"],
        help=schema.get("description", ""),
        words=tuple(words),
        kind=valued.get("type"),
        low=valued.get("minimum"),
        high=valued.get("maximum"),
        is_list=any(option["type"] == "array" for option in options),
        by_month=schema.get("by_month", False),
        is_site=schema.get("is_site", False),
        needs=schema.get("needs"),
        default=schema["default"],
        example=schema.get("examples", [schema["default"]])[0],
    )
