"""Keeping users' text as text on a page."""

import re


def plain(text: str) -> str:
    """Markdown that shows `text` as it is. Anything a user wrote goes through this."""
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))
    # Escapes do not stop links, icons and emoji, which are found later; a word joiner does.
    return re.sub(r"(\\[:@]|\bwww)(?=\S)", "\\1\u2060", escaped)
