"""How a public object prints: one short `Summary`, as text or as a notebook's HTML."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from textwrap import fill

import numpy as np

_MOST_ROWS = 16
_MOST_NOTES = 6
_CELL_WIDTH = 48
_WIDTH = 100
_STYLE = "text-align: left; padding-right: 1.5em"


@dataclass(frozen=True)
class Summary:
    """Plain text throughout, so that whoever fills one in need not escape anything."""

    title: str
    table: Sequence[Sequence[str]] = ()
    """Its first row is the headings."""
    notes: Sequence[str] = ()

    def text(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        notes = [fill(f"- {note}", _WIDTH, subsequent_indent="  ") for note in self._notes()]
        return "\n".join([fill(_printable(self.title), _WIDTH), *lines, *notes])

    def html(self) -> str:
        rows = "".join(
            f"<tr>{_tagged('td' if number else 'th', row)}</tr>"
            for number, row in enumerate(self._rows())
        )
        # The classes stop a notebook from setting the text between two $ signs as mathematics.
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"{_tagged('strong', [_printable(self.title)])}"
            f"<table>{rows}</table><ul>{_tagged('li', self._notes())}</ul></div>"
        )

    def _rows(self) -> list[list[str]]:
        rows = [[_cell(text) for text in row] for row in self.table[: _MOST_ROWS + 1]]
        if more := len(self.table) - len(rows):
            rows.append([f"and {more:,} more", *[""] * (len(rows[0]) - 1)])
        return rows

    def _notes(self) -> list[str]:
        notes = [_printable(note) for note in self.notes[:_MOST_NOTES]]
        more = len(self.notes) - len(notes)
        return [*notes, f"And {more:,} more, in .notes."] if more else notes


class Summarised:
    """Prints as its `_summary`. A dataclass needs `repr=False` to inherit that."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


def four_figures(value: float) -> str:
    return np.format_float_positional(value, 4, fractional=False, trim="-")


def _printable(text: str) -> str:
    """Without line breaks, or the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else " " for character in text)


def _cell(text: str) -> str:
    return _printable(text if len(text) <= _CELL_WIDTH else f"{text[: _CELL_WIDTH - 3]}...")


def _tagged(tag: str, texts: Sequence[str]) -> str:
    return "".join(f'<{tag} style="{_STYLE}">{escape(text)}</{tag}>' for text in texts)
