"""What an agency's reader declares."""

from collections.abc import Callable
from dataclasses import dataclass

from streamsim_core.data.record import Record
from streamsim_core.readers.document import Document


@dataclass(frozen=True)
class Agency:
    """One file format: how to tell it, and how to read it. nrfa.py is a short example.

    Parameters
    ----------
    title
        What the Data page and `streamsim inspect` call the file.
    recognises
        Is asked of every file, so it is quick, looks only at how the file opens, and never raises.
        `has_header` in headers.py does for most formats.
    read
        Gives the record, usually by `record_from` in readings.py. It raises `Question` where the
        file can be read in two ways, and `StreamSimError` where it cannot be read.
    is_table
        Whether a file that `read` fails on may still be read as a plain table.
    """

    title: str
    recognises: Callable[[Document], bool]
    read: Callable[[Document], Record]
    is_table: bool = True
