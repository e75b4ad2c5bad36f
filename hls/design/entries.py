"""The entries under `stages` and `peripherals`: which block each one is, and what it is called."""

from dataclasses import dataclass
from typing import Any

from hls.design.catalog import snake_case
from hls.design.schema import checked_name, name_from
from hls.support.errors import HlsError
from hls.support.yaml_file import Document, Keys

LISTS = ("stages", "peripherals")


@dataclass(frozen=True)
class Entry:
    name: str
    block: str
    keys: Keys  # where its parameters are in the document
    parameters: dict[str, Any]


def read_entries(document: Document, key: str = "stages") -> list[Entry]:
    """Also writes each entry out in the document as `block: {…}`, so that parameters can be set."""
    stages = document.data.get(key)
    written = [
        _written_out(document, key, index) for index in range(len(stages) if isinstance(stages, list) else 0)
    ]
    taken: set[str] = set()
    for keys, parameters in written:
        if "name" in parameters:
            try:
                name = checked_name(parameters["name"])
            except ValueError as error:
                raise HlsError(str(error), document.location(*keys, "name")) from None
            if name.lower() in taken:  # VHDL ignores letter case
                raise HlsError(f"two stages are called '{name}'", document.location(*keys, "name"))
            taken.add(name.lower())
    entries = []
    for keys, parameters in written:
        block = str(keys[-1])
        name = parameters.get("name") or _unused(name_from(snake_case(block.rpartition(":")[2])), taken)
        entries.append(Entry(name, block, keys, {k: v for k, v in parameters.items() if k != "name"}))
    return entries


def _written_out(document: Document, key: str, index: int) -> tuple[Keys, dict[str, Any]]:
    stages = document.data[key]
    entry = {stages[index]: None} if isinstance(stages[index], str) else stages[index]
    if not isinstance(entry, dict) or len(entry) != 1:
        hint = "Write '- block' or '- block: {key: value}'. Indent parameters further than their block."
        raise HlsError("an entry is one block with its parameters", document.location(key, index), hint)
    [(block, parameters)] = entry.items()
    parameters = {} if parameters is None else parameters
    if not isinstance(parameters, dict):
        message = f"the parameters of '{block}' should have the form {{key: value}}"
        raise HlsError(message, document.location(key, index, block))
    stages[index] = {block: parameters}
    return (key, index, block), parameters


def _unused(stem: str, taken: set[str]) -> str:
    name, count = stem, 1
    while name in taken:
        count += 1
        name = f"{stem}_{count}"
    taken.add(name)
    return name
