"""YAML read within limits, with the line of every key, and checked against a pydantic model."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, get_args

import pydantic
import yaml

from hls.support.errors import HlsError, Location, did_you_mean
from hls.support.text import read_text

MAX_BYTES = 256 * 1024
MAX_DEPTH = 20
MAX_VALUES = 50_000  # with every alias written out

Keys = tuple[str | int, ...]
Model = TypeVar("Model", bound=pydantic.BaseModel)

# YAML 1.2's plain scalars. PyYAML follows 1.1, where 010 is eight, 1:30 is ninety and `no` is false.
_SCALARS: tuple[tuple[str, Any], ...] = (
    (r"|~|null|Null|NULL", lambda _: None),
    (r"true|True|TRUE|false|False|FALSE", lambda text: text.lower() == "true"),
    (r"[-+]?[0-9](_?[0-9]){0,999}", int),
    (r"[-+]?0(x[0-9a-fA-F]{1,999}|o[0-7]{1,999}|b[01]{1,999})", lambda text: int(text, 0)),
    (r"[-+]?(\.[0-9]+|[0-9]{1,99}(\.[0-9]*)?)([eE][-+]?[0-9]{1,2})?", float),
)


@dataclass
class Document:
    """Plain data, and where each part of it was written. `places[()]` stands for the whole."""

    data: Any
    locations: dict[Keys, Location] = field(default_factory=dict)

    def location(self, *keys: str | int) -> Location:
        """The place of these keys, or of the nearest thing round them that was written."""
        while keys not in self.locations:
            keys = keys[:-1]
        return self.locations[keys]

    def put(self, keys: Keys, value: Any, location: Location) -> None:
        """Sets a value that comes from elsewhere, so that errors in it point there."""
        holder = self.data
        for depth, key in enumerate(keys[:-1], 1):
            if isinstance(holder, dict) and holder.get(key) is None:
                holder[key] = {}
                self.locations.setdefault(keys[:depth], location)
            holder = holder[key]
            if not isinstance(holder, list if isinstance(keys[depth], int) else dict):
                raise HlsError(f"'{key}' has no key '{keys[depth]}'", location)
        holder[keys[-1]] = value
        self.locations = {old: at for old, at in self.locations.items() if old[: len(keys)] != keys}
        self.locations[keys] = location

    def respell(self, known: Iterable[str], *at: str | int) -> None:
        """Gives the keys of the mapping under `at` the letter case of the known ones."""
        holder = self.data
        for key in at:
            holder = holder.get(key) if isinstance(holder, dict) else holder[key]
        names = list(known)
        for written in list(holder) if isinstance(holder, dict) else ():
            if (name := spelt_as(written, names)) == written:
                continue
            if name in holder:
                raise HlsError(
                    f"duplicate key '{written}': there is also '{name}'", self.location(*at, written)
                )
            holder[name] = holder.pop(written)
            old = (*at, written)
            for keys in [keys for keys in self.locations if keys[: len(old)] == old]:
                self.locations[*at, name, *keys[len(old) :]] = self.locations.pop(keys)

    def require_version(self, version: int) -> None:
        """Comes before `validate`, because a file of another version may have other keys."""
        if not isinstance(self.data, dict):
            raise HlsError("the file should hold lines of the form 'key: value'", self.location())
        if str(written := self.data.get("version", version)) != str(version):
            message = f"this hlsflow reads version {version} of this file, not {written!r:.40}"
            raise HlsError(message, self.location("version"))

    def validate(self, model: type[Model]) -> Model:
        with self.explaining(model):
            return model.model_validate(self.data)

    @contextmanager
    def explaining(self, model: type[pydantic.BaseModel], *at: str | int) -> Iterator[None]:
        """Turns a failed validation of the data under `at` into an HlsError at its line."""
        try:
            yield
        except pydantic.ValidationError as failure:
            # A misspelt key also shows as a missing one, and is the better clue.
            error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
            keys, location = error["loc"], self.location(*at, *error["loc"])
            name = next((key for key in reversed(keys) if isinstance(key, str)), None)
            if error["type"] == "extra_forbidden":
                hint = did_you_mean(str(name), _known_keys(model, keys[:-1]))
                raise HlsError(f"unknown key '{name}'", location, hint) from None
            if error["type"] == "missing":
                what = f"'{name}' has too few values" if isinstance(keys[-1], int) else f"'{name}' is missing"
                raise HlsError(what, location) from None
            reason = error["msg"].removeprefix("Value error, ")
            if error["type"] != "value_error":
                reason = re.sub(r"^(Input|String) ", "it ", reason).split(", unable to")[0]
                reason = f"{reason}, not {error['input']!r:.60}"
            raise HlsError(f"'{name}': {reason}" if name else reason, location) from None


def spelt_as(written: str, known: Iterable[str]) -> str:
    """The known name that differs from it in letter case at most, or else itself."""
    alike = [name for name in known if name.lower() == written.lower()]
    return alike[0] if len(alike) == 1 else written


def read_yaml(path: Path) -> Document:
    return parse_yaml(read_text(path, MAX_BYTES), str(path))


def parse_yaml(text: str, file: str) -> Document:
    try:
        reader = _Reader(text, file)
        node = reader.get_single_node()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        since = error.context_mark
        hint = f"This was found {error.context}, from line {since.line + 1}." if since else None
        if "'\\t'" in str(error.problem):
            hint = "Indent with spaces, not tabs."
        location = Location(file, mark.line + 1 if mark else None)
        raise HlsError(f"this is not valid YAML: {error.problem}", location, hint) from None
    except yaml.reader.ReaderError as error:
        location = Location(file, text.count("\n", 0, error.position) + 1)
        raise HlsError("a control character is not allowed in YAML", location) from None
    return Document(None if node is None else reader.value(node, ()), reader.locations)


class _Reader(yaml.BaseLoader):
    def __init__(self, text: str, file: str) -> None:
        super().__init__(text)
        self.file = file
        self.locations: dict[Keys, Location] = {(): Location(file)}
        self.depth = 0
        self.values = 0

    def at(self, item: Any) -> Location:
        return Location(self.file, item.start_mark.line + 1)

    def limit_depth(self, depth: int, item: Any) -> None:
        if depth > MAX_DEPTH:
            raise HlsError(f"nesting is deeper than the limit of {MAX_DEPTH} levels", self.at(item))

    def compose_node(self, parent: Any, index: Any) -> Any:
        event = self.peek_event()
        self.limit_depth(self.depth, event)
        if getattr(event, "tag", None):
            raise HlsError(f"YAML tags such as '{event.tag}' are not supported", self.at(event))
        self.depth += 1
        node = super().compose_node(parent, index)
        self.depth -= 1
        return node

    def value(self, node: yaml.Node, keys: Keys, depth: int = 0) -> Any:
        """An alias becomes a copy, so that changing one use of it leaves the others alone."""
        self.limit_depth(depth, node)
        self.values += 1
        if self.values > MAX_VALUES:
            limit = f"the limit of {MAX_VALUES:,} values, counting each use of an alias"
            raise HlsError(f"the file holds more than {limit}", self.at(node))
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, keys, depth)
        if isinstance(node, yaml.SequenceNode):
            self.locations.update({(*keys, index): self.at(item) for index, item in enumerate(node.value)})
            return [self.value(item, (*keys, index), depth + 1) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.ScalarNode) and node.style is None:
            for pattern, convert in _SCALARS:
                if re.fullmatch(pattern, node.value):
                    return convert(node.value)
        return node.value

    def mapping(self, node: yaml.MappingNode, keys: Keys, depth: int) -> dict[str, Any]:
        result: dict[str, Any] = {}
        lines: dict[str, int | None] = {}
        for key, item in sorted(node.value, key=lambda pair: pair[0].value != "<<"):
            if not isinstance(key, yaml.ScalarNode):
                raise HlsError("a key must be a plain name", self.at(key))
            if key.value in lines:
                message = f"duplicate key '{key.value}': it is already on line {lines[key.value]}"
                raise HlsError(message, self.at(key))
            lines[key.value] = self.at(key).line
            if key.value != "<<":
                self.locations[*keys, key.value] = self.at(key)
                result[key.value] = self.value(item, (*keys, key.value), depth + 1)
            elif isinstance(item, yaml.MappingNode):
                result.update(self.value(item, keys, depth + 1))
            else:
                raise HlsError("'<<' merges one mapping, as in '<<: *defaults'", self.at(key))
        return result


def _known_keys(model: Any, keys: Keys) -> list[str]:
    """The keys of the model that lies under `keys`, through lists, mappings and optional values."""
    if not (isinstance(model, type) and issubclass(model, pydantic.BaseModel)):
        return [name for inner in get_args(model) for name in _known_keys(inner, keys)]
    for index, key in enumerate(keys):
        if isinstance(key, str) and key in model.model_fields:
            return _known_keys(model.model_fields[key].annotation, keys[index + 1 :])
    return list(model.model_fields)
