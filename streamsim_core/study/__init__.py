"""Studies, each one file that holds everything needed to repeat the work, and the report."""

import hashlib
import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from streamsim_core.errors import StreamSimError, quoted
from streamsim_core.exports.atomic import replacing
from streamsim_core.study.schema import Study

FORMAT = "streamsim-study"
VERSION = 1
MAX_STUDY_BYTES = 100_000_000


def study_bytes(study: Study) -> bytes:
    body = study.model_dump(mode="json")
    heading = {"format": FORMAT, "version": VERSION, "saved_by": version("streamsim")}
    content = json.dumps({**heading, "checksum": _checksum(body), **body}).encode()
    _check_size(content)
    return content


def write_study(study: Study, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_bytes(study_bytes(study))


def read_study(content: bytes) -> Study:
    """Only a study that can be used whole is returned."""
    _check_size(content)
    body = _body(content)
    if body.pop("checksum", None) not in (None, _checksum(body)):
        raise StreamSimError("The study is damaged: its contents have changed since it was saved.")
    try:
        study = Study.model_validate(body)
        study.check()
    except ValidationError as error:
        first = error.errors()[0]
        where = quoted(".".join(map(str, first["loc"])))
        raise StreamSimError(f"The study is damaged at {where}: {first['msg']}.") from None
    except StreamSimError as error:
        raise StreamSimError(f"The study cannot be used. {error}") from None
    return study


def _body(content: bytes) -> dict[str, Any]:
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
    if found != VERSION:
        raise StreamSimError("The study is damaged: it has no format version.")
    return body


def _checksum(body: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()


def _check_size(content: bytes) -> None:
    if len(content) > MAX_STUDY_BYTES:
        raise StreamSimError(
            f"The study is over the limit of {MAX_STUDY_BYTES // 10**6} MB. Use a record with "
            "fewer sites."
        )
