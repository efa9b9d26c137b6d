"""What Windows does not allow a file: some names, and being replaced while it is open."""

import os
import re
import time
from pathlib import Path

WINDOWS = os.name == "nt"
DEVICES = ("con", "prn", "aux", "nul", *(f"{p}{n}" for p in ("com", "lpt") for n in range(10)))
_PAUSES = (0.05, 0.1, 0.2, 0.4)  # seconds


def fault_in_name(name: str) -> str:
    """Why this computer cannot give a file this name, or nothing if it can."""
    if not WINDOWS:
        return ""
    if sign := re.search(r'[<>:"|?*]', name):
        return f"Windows allows no {sign[0]} in a file's name"
    if (stem := name.partition(".")[0].rstrip()).lower() in DEVICES:
        return f"Windows keeps the name {stem} for a device"
    return ""


def replace_file(draft: Path, target: Path) -> None:
    """As `Path.replace`, but waits out a virus scanner or a reader that has either file open."""
    if not WINDOWS:
        draft.replace(target)
        return
    for pause in _PAUSES:
        try:
            draft.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    raise PermissionError(
        None, "it is open in another program, or read-only. Close it, or choose another name"
    )
