"""Month names, in the languages that flow tables come in."""

import unicodedata

from streamsim_core.data.seasons import MONTH_NAMES

_LANGUAGES = (
    " ".join(MONTH_NAMES).lower(),
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
)
_MONTHS = {
    spelling: number
    for language in _LANGUAGES
    for number, name in enumerate(language.split(), start=1)
    for spelling in (name, name[:4], name[:3])
    if spelling != "jui"  # French for either June or July
} | {"mrz": 3, "mrt": 3}


def folded(text: str) -> str:
    """In lower case and without accents."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(part for part in parts if not unicodedata.combining(part))


def month_named(text: str) -> int | None:
    return _MONTHS.get(folded(text).rstrip(".")) if len(text) < 12 else None
