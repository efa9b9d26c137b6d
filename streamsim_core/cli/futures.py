"""The flags that choose a future, for every command that simulates under one."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Option

from streamsim_core.cli.reading import with_flags
from streamsim_core.errors import StreamSimError, listed, naming_file, quoted

if TYPE_CHECKING:
    from streamsim_core.futures.specs import Future
    from streamsim_core.study.future_list import FutureList

FutureFlags: TypeAlias = dict[str, Any]
"""Those of the flags that were given."""
Saved = Annotated[
    str | None,
    Option(
        "--future",
        metavar="NAME",
        help="One of a study's futures, by name or number; 0 is the whole record.",
    ),
]
_FLAGS = {
    "like_period": (str, "FIRST:LAST", "A future like these years of the record."),
    "tree_rings": (Path, "FILE", "A future with the spells of this annual reconstruction."),
    "ring_years": (str, "FIRST:LAST", "Only these years of the reconstruction."),
    "ring_drought": (bool, None, "Open every trace with the reconstruction's worst drought."),
    "weather": (Path, "FILE", "A climate future, from monthly rain_mm and temperature_c."),
    "sensitivities": (str, "RAIN:DEGREE", "Or assume flow's % for 1 % of rain and for a degree."),
    "rain": (float, "PERCENT", "A climate future's change of rain."),
    "warming": (float, "DEGREES", "A climate future's warming, in degrees Celsius."),
    "growing": (bool, None, "The change of climate grows over the horizon."),
    "ensemble": (Path, "FILE", "A future of another program's traces."),
}
_KINDS = ("like_period", "tree_rings", "weather", "sensitivities", "ensemble")
_CLIMATE_FLAGS = ("rain", "warming", "growing")


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def with_future_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command these flags in place of its parameter `future_flags`, which receives them."""
    kinds = {
        name: Annotated[kind | None, Option(_flag(name), metavar=metavar, help=text)]
        for name, (kind, metavar, text) in _FLAGS.items()
    }
    return with_flags(command, "future_flags", kinds)


def with_flagged_future(futures: "FutureList", flags: FutureFlags, unit: str) -> "FutureList":
    """With the future that the flags describe chosen, or the chosen one's climate changed."""
    from streamsim_core.futures.response import ClimateChange
    from streamsim_core.planning.robustness import ChangedClimate

    if len(kinds := [name for name in _KINDS if name in flags]) > 1:
        raise StreamSimError(f"Give only one of {listed(map(_flag, kinds))}: each is a future.")
    if kinds != ["tree_rings"] and flags.keys() & {"ring_years", "ring_drought"}:
        raise StreamSimError("--ring-years and --ring-drought need --tree-rings.")
    future = _future(kinds[0], flags, unit) if kinds else futures.chosen
    if change := {name: flags[name] for name in _CLIMATE_FLAGS if name in flags}:
        if not isinstance(future, ChangedClimate):
            raise StreamSimError(
                "--rain, --warming and --growing need a climate future: give --weather or "
                "--sensitivities."
            )
        ClimateChange(**change)
        future = future.model_copy(update=change)
    if kinds:
        return futures.adding(future)
    return futures.changing(future) if change else futures


def _future(kind: str, flags: FutureFlags, unit: str) -> "Future":
    from streamsim_core.futures.specs import PeriodFuture, SensitivityFuture
    from streamsim_core.planning.reservoir import plain_errors
    from streamsim_core.readers import file_content
    from streamsim_core.study.future_files import climate_from, imported_from, rings_from

    if kind == "like_period":
        return PeriodFuture(**_years(kind, flags))
    if kind == "sensitivities":
        elasticity, per_degree = _pair(kind, flags, float, "2:-5")
        with plain_errors(SensitivityFuture):
            return SensitivityFuture(elasticity=elasticity, per_degree=per_degree)
    path, content = flags[kind], file_content(flags[kind])
    with naming_file(path.name):
        if kind == "weather":
            return climate_from(content, path.name)
        if kind == "ensemble":
            return imported_from(content, path.name, unit)
        rings = rings_from(content, path.name)
    years = _years("ring_years", flags) if "ring_years" in flags else {}
    return rings.model_copy(update={**years, "worst_drought": "ring_drought" in flags})


def _years(name: str, flags: FutureFlags) -> dict[str, Any]:
    return dict(zip(("first_year", "last_year"), _pair(name, flags, int, "1953:1977"), strict=True))


def _pair(name: str, flags: FutureFlags, number: type, example: str) -> tuple[Any, Any]:
    try:
        first, second = map(number, flags[name].split(":"))
    except ValueError:
        raise StreamSimError(
            f"{_flag(name)} takes {_FLAGS[name][1]}, such as {example}, not {quoted(flags[name])}."
        ) from None
    return first, second
