"""Python source as a tree, so that `else: if` can become `elif` at the end."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from hls.compiler.emit.names import comment_text
from hls.support.errors import Location


@dataclass
class Line:
    text: str
    location: Location | None = None


@dataclass
class Branch:
    condition: str
    then: "Lines"
    otherwise: "Lines"
    chains: bool = True


@dataclass
class Loop:
    header: str
    body: "Lines" = field(default_factory=list)


Lines = list[Line | Branch | Loop]


class Renderer:
    def __init__(self) -> None:
        self._last_location = ""

    def render(self, lines: Lines, depth: int) -> Iterator[str]:
        indent = "    " * depth
        if not lines:
            yield f"{indent}pass"
        for line in lines:
            if isinstance(line, Line):
                yield from self._line(line, indent)
            elif isinstance(line, Loop):
                yield f"{indent}{line.header}"
                yield from self.render(line.body, depth + 1)
            else:
                yield from self._chain(line, depth)

    def _line(self, line: Line, indent: str) -> Iterator[str]:
        location = comment_text(line.location.short) if line.location else self._last_location
        is_new, self._last_location = location != self._last_location, location
        yield indent + line.text + (f"  # {location}" if is_new else "")

    def _chain(self, branch: Branch, depth: int) -> Iterator[str]:
        indent, keyword = "    " * depth, "if"
        while True:
            yield f"{indent}{keyword} {branch.condition}:"
            yield from self.render(branch.then, depth + 1)
            rest = branch.otherwise
            if not (branch.chains and len(rest) == 1 and isinstance(rest[0], Branch)):
                break
            branch, keyword = rest[0], "elif"
        if rest or not branch.chains:
            yield f"{indent}else:"
            yield from self.render(rest, depth + 1)
