"""A design's output folder. Its manifest says which files are ours to replace or delete."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import pydantic

from hls.support.errors import HlsError, Location
from hls.support.files import Changes

MANIFEST = ".hlsflow.json"


class _Written(pydantic.BaseModel):
    sha256: str
    targets: list[str]  # the conversions that it is part of


class _Manifest(pydantic.BaseModel):
    version: Literal[1]
    files: dict[str, _Written]


def plan_folder(folder: Path, target: str, files: Mapping[str, str]) -> Changes:
    """The changes that make `files` the folder's output for `target`. Other targets' files stay."""
    known = _read_manifest(folder)
    changes: dict[Path, str | None] = {}
    for name, text in files.items():
        path, wanted, earlier = folder / name, _sha256(text.encode()), known.get(name)
        found = _fingerprint(path)
        if found not in (None, wanted, earlier.sha256 if earlier else None):
            history = "was changed after hlsflow wrote it" if earlier else "was not written by hlsflow"
            hint = "Nothing was written. Move the file away, or choose another folder with --out."
            raise HlsError(f"'{path}' {history}, and would be overwritten", hint=hint)
        if found != wanted:
            changes[path] = text
        known[name] = _Written(sha256=wanted, targets=sorted({target, *(earlier.targets if earlier else ())}))
    for name in known.keys() - files.keys():
        known[name].targets = [other for other in known[name].targets if other != target]
        if not known[name].targets:
            path = folder / name
            if _lies_in(folder, path) and _fingerprint(path) == known[name].sha256:
                changes[path] = None
            del known[name]
    manifest = _Manifest(version=1, files=dict(sorted(known.items())))
    return {**changes, folder / MANIFEST: manifest.model_dump_json(indent=2) + "\n"}


def _read_manifest(folder: Path) -> dict[str, _Written]:
    path = folder / MANIFEST
    if not os.path.lexists(path):
        return {}
    try:
        return _Manifest.model_validate_json(path.read_bytes()).files
    except pydantic.ValidationError:
        hint = "Move the folder away, or choose another with --out."
        raise HlsError(
            "this manifest is damaged, or from a later hlsflow", Location(str(path)), hint
        ) from None


def _lies_in(folder: Path, path: Path) -> bool:
    return path.resolve().is_relative_to(folder.resolve())


def _fingerprint(path: Path) -> str | None:
    """None if nothing is there. We write no links, so a link is never ours."""
    if not os.path.lexists(path):
        return None
    return _sha256(path.read_bytes()) if path.is_file() and not path.is_symlink() else "not a plain file"


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
