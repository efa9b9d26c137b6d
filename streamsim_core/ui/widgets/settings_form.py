"""A model's settings form, made from its class."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from streamsim_core.data.seasons import MONTH_NAMES
from streamsim_core.errors import StreamSimError
from streamsim_core.models.frame.basin import index_place
from streamsim_core.models.frame.settings import Setting, settings_of
from streamsim_core.models.registry import MODELS
from streamsim_core.ui.shell.state import ModelChoice, workspace

_BY_HAND = "by hand"
_BY_MONTH = "month by month"


def settings_form(choice: ModelChoice) -> None:
    """Draw the form, and keep what it holds in `choice.settings`."""
    model = MODELS[choice.name]
    record = workspace().in_use.record
    has = {
        "predictors": record.predictors,
        "sites": record.sites[1:],
        "randomness": model.is_random,
    }
    settings = {n: s for n, s in settings_of(model).items() if s.needs is None or has[s.needs]}
    if not settings:
        st.caption("This model has no settings.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name, setting in settings.items():
            _edit(choice, name, setting)


def uncertainty_switch(choice: ModelChoice) -> None:
    """The form's switch for record uncertainty, on its own, for the pages that show risks."""
    model, name = MODELS[choice.name], "record_uncertainty"
    if model.is_random:
        _edit(choice, name, settings_of(model)[name])


def _edit(choice: ModelChoice, name: str, setting: Setting) -> None:
    value = choice.settings.get(name, MODELS[choice.name].model_fields[name].default)
    choice.settings[name] = _widget(setting, value, f"{choice.key}-{name}")


def _widget(setting: Setting, value: Any, key: str) -> object:
    if setting.kind == "boolean":
        return st.toggle(setting.title, value, key=key, help=setting.help)
    if setting.is_site:
        return _site(setting, value, key)
    if setting.by_month:
        return _word_by_month(setting, value, key)
    if setting.kind is None and setting.is_list:
        return st.multiselect(setting.title, setting.words, value, key=key, help=setting.help)
    if setting.kind is None:
        return _word(setting, setting.words, value, key)
    if not setting.words:
        return _number(setting, setting.title, value, key)
    is_word = value in setting.words
    word = _word(setting, (*setting.words, _BY_HAND), value if is_word else _BY_HAND, key)
    if word != _BY_HAND:
        return word
    return _number(setting, f"{setting.title}: value", None if is_word else value, f"{key}-value")


def _site(setting: Setting, value: int | str, key: str) -> int | str:
    """Kept by name, so that choosing other sites cannot turn it into another gauge."""
    sites = workspace().in_use.record.sites
    try:
        place = index_place(sites, value)
    except StreamSimError:
        place = None
    site = st.selectbox(
        setting.title, sites, place, key=f"{key}-{hash(sites)}", help=setting.help, width=260
    )
    if site is None or sites.index(site) == place:
        return value
    reads_as_a_place = site.isdecimal() and 1 <= int(site) <= len(sites)
    return sites.index(site) + 1 if reads_as_a_place else site


def _word(setting: Setting, words: Sequence[str], value: str, key: str) -> str:
    return st.selectbox(
        setting.title, words, words.index(value), key=key, help=setting.help, width=170
    )


def _word_by_month(setting: Setting, value: Sequence[str], key: str) -> tuple[str, ...]:
    word = _word(
        setting, (*setting.words, _BY_MONTH), value[0] if len(value) == 1 else _BY_MONTH, key
    )
    if word != _BY_MONTH:
        return (word,)
    words = setting.words
    return tuple(
        st.selectbox(month, words, words.index(value[i % len(value)]), key=f"{key}-{i}", width=135)
        for i, month in enumerate(MONTH_NAMES)
    )


def _number(setting: Setting, label: str, value: Any, key: str) -> object:
    """A number, or a list of them as text. Without a value yet, it starts at the example."""
    value = setting.example if value is None else value
    common: dict[str, Any] = {
        "key": key,
        "width": 170,
        "help": f"{setting.help} Give {setting.allowed}.",
    }
    if setting.is_list:
        text = value if isinstance(value, str) else ", ".join(map(str, value))
        return st.text_input(label, text, **common)
    number: Any = int if setting.kind == "integer" else float
    return st.number_input(
        label, number(setting.low), number(setting.high), number(value), **common
    )
