"""Printing where the encoding lacks some characters, as when Windows sends output to a file."""

import codecs
import io
import json
import sys

# Signs whose escapes would hide a meaning or run into a number.
_STAND_INS = {"−": "-", "≤": "<=", "≥": ">=", "→": "->", "✓": "yes", "✗": "no"}
_HANDLER = "streamsim"


def print_any_text() -> None:
    """From here on, a character that cannot be printed is spelled out, and stops nothing."""
    codecs.register_error(_HANDLER, _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(each, json.dumps(each)[1:-1]) for each in lacking), error.end
