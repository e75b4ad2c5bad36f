"""Trained models as JSON files, each checked against its schema."""

from pathlib import Path
from typing import TypeVar

import pydantic

from hls.support.errors import HlsError, Location
from hls.support.files import drafted
from hls.support.text import read_text

MAX_FILE_BYTES = 1 << 28
Schema = TypeVar("Schema", bound=pydantic.BaseModel)


def write_model(path: Path, model: pydantic.BaseModel) -> None:
    """Replaces the file only once the new one is whole."""
    with drafted(path) as draft:
        draft.write_bytes(f"{model.model_dump_json()}\n".encode())


def read_model(path: Path, schema: type[Schema]) -> Schema:
    """Raises HlsError, with the faulty entry, if the file does not fit the schema."""
    try:
        return schema.model_validate_json(read_text(path, MAX_FILE_BYTES))
    except pydantic.ValidationError as error:
        # A file of another kind or version has many faults, and that is the one to name.
        fault = min(error.errors(), key=lambda each: each["loc"] not in (("format",), ("version",)))
        where = ".".join(map(str, fault["loc"])) or "its text"
        message = f"this is not a model file of version 1: {where}: {fault['msg']}"
        raise HlsError(message, Location(str(path))) from None
