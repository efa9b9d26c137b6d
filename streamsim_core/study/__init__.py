"""Studies, each one file that holds everything needed to repeat the work, and the report."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.exports.atomic import replacing
from streamsim_core.study.migration import what_if_from_format_1
from streamsim_core.study.schema import Study
from streamsim_core.version import __version__

FORMAT = "streamsim-study"
VERSION = 2
MAX_STUDY_BYTES = 100_000_000


@cache
def heading() -> dict[str, object]:
    """What a study file starts with."""
    return {"format": FORMAT, "version": VERSION, "saved_by": __version__}


def study_bytes(study: Study) -> bytes:
    body = study.model_dump(mode="json")
    content = json.dumps({**heading(), "checksum": _checksum(body), **body}).encode()
    check_study_size(len(content))
    return content


def write_study(study: Study, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_bytes(study_bytes(study))


def read_study(content: bytes) -> Study:
    """Only a study that can be used whole is returned."""
    check_study_size(len(content))
    found, body = _body(content)
    if body.pop("checksum", None) not in (None, _checksum(body)):
        raise StreamSimError("The study is damaged: its contents have changed since it was saved.")
    try:
        study = Study.model_validate(_from_format_1(body) if found == 1 else body)
        study.check()
    except ValidationError as error:
        first = error.errors()[0]
        where = quoted(".".join(map(str, first["loc"])))
        raise StreamSimError(f"The study is damaged at {where}: {first['msg']}.") from None
    except StreamSimError as error:
        raise StreamSimError(f"The study cannot be used. {error}") from None
    return study


def _from_format_1(body: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(body.get("what_if"), dict):
        return body
    return {**body, "what_if": what_if_from_format_1(body["what_if"])}


def _body(content: bytes) -> tuple[int, dict[str, Any]]:
    try:
        body = json.loads(content)
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict) or body.pop("format", None) != FORMAT:
        raise StreamSimError("The file is not a StreamSim study, or is damaged or cut short.")
    found, saved_by = body.pop("version", None), body.pop("saved_by", "")
    if isinstance(found, int) and found > VERSION:
        raise StreamSimError(
            f"The study was saved by a newer StreamSim ({quoted(saved_by)}), in format version "
            f"{found}. This one reads up to version {VERSION}: upgrade to open it."
        )
    if found not in range(1, VERSION + 1):
        raise StreamSimError("The study is damaged: it has no format version.")
    return found, body


def _checksum(body: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


def check_study_size(size: int) -> None:
    if size > MAX_STUDY_BYTES:
        raise StreamSimError(
            f"The study is over the limit of {MAX_STUDY_BYTES // 10**6} MB. Use a record with "
            "fewer sites, or remove an imported ensemble or the tables for downscaling."
        )
