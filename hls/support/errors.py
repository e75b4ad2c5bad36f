"""The one exception for bad input, and the place that it points at."""

import difflib
import linecache
import os
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Location:
    """Lines count from 1 and columns from 0. With columns, the message shows carets."""

    file: str
    line: int | None = None
    columns: tuple[int, int] | None = None

    def __str__(self) -> str:
        here = os.getcwd() + os.sep
        file = self.file.removeprefix(here)
        return file if self.line is None else f"{file}:{self.line}"

    @property
    def short(self) -> str:
        """Without the folder, so that generated files are the same wherever they are made."""
        return f"{os.path.basename(self.file)}:{self.line}"

    def excerpt(self) -> list[str]:
        if self.line is None or self.columns is None:
            return []
        try:
            text = linecache.getline(self.file, self.line).rstrip()
        except (SyntaxError, UnicodeError):
            return []
        if not text:
            return []
        indent = len(text) - len(text.lstrip())
        start, end = max(self.columns[0], indent), min(self.columns[1], len(text))
        return [text[indent:], " " * (start - indent) + "^" * max(1, end - start)]


class HlsError(Exception):
    """Bad input. The command line prints it without a traceback and exits with `status`."""

    status = 2

    def __init__(self, message: str, location: Location | None = None, hint: str | None = None) -> None:
        super().__init__(message, location, hint)
        self.message = message
        self.location = location
        self.hint = hint

    @property
    def place(self) -> Location | None:
        """Another name for `location`."""
        return self.location

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"

    def __str__(self) -> str:
        lines = [f"{self.location}: {self.message}" if self.location else self.message]
        if self.location:
            lines += [f"    {line}" for line in self.location.excerpt()]
        if self.hint:
            lines += [f"  {line}" for line in self.hint.splitlines()]
        return "\n".join(lines)


class RunFailed(HlsError):
    """The input was sound, but a simulator or a build failed."""

    status = 1


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint for a name that is not among the known ones."""
    names = sorted(known)
    close = difflib.get_close_matches(word.lower(), names, n=1)
    if close:
        return f"Did you mean '{close[0]}'?"
    return f"Choose from: {', '.join(names)}." if names else "There is none to choose from."
