"""Building blocks quickly, and without leaving them in MyHDL's lists.

MyHDL calls `inspect.stack()` twice for every process, and so reads the source of every frame.

That is three quarters of the time to build a design. It needs only a few frames and their names.
It also tokenises each process four times, only to find where it ends and to take off its indent.
"""

import ast
import inspect
import linecache
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from myhdl import _block, _instance, _simulator, _util
from myhdl.conversion import _analyze

from hls.lang.definitions import find_definition
from hls.support.cache import digest

FRAMES_USED = 6
GENERATED = "<hlsflow "  # how the file name of generated source starts


class _Inspect:
    def __getattr__(self, name: str) -> Any:
        return getattr(inspect, name)

    @staticmethod
    def getsourcelines(function: Any) -> tuple[list[str], int]:
        """`@block` keeps these, and never reads them."""
        return [], getattr(getattr(function, "__code__", None), "co_firstlineno", 0)

    @staticmethod
    def stack() -> list[tuple[Any, ...]]:
        records: list[tuple[Any, ...]] = []
        frame: Any = sys._getframe(1)
        while frame and len(records) < FRAMES_USED:
            records.append((frame, frame.f_code.co_filename, frame.f_lineno, frame.f_code.co_name))
            frame = frame.f_back
        return records


def _syntax_tree(function: Any) -> Any:
    code = getattr(function, "__code__", None)
    if code is None or hasattr(function, "__wrapped__"):
        return _util._makeAST(function)
    linecache.checkcache(code.co_filename)  # the file may have been edited and imported again
    lines, first = linecache.getlines(code.co_filename), code.co_firstlineno - 1
    if not code.co_filename.startswith(GENERATED):
        node = find_definition(code, code.co_filename)
        if not (isinstance(node, ast.FunctionDef) and node.col_offset):
            return _util._makeAST(function)
        # A tree of its own, since MyHDL writes into it. The `if` stands for what the def is indented under.
        tree: Any = ast.parse("".join(["if 1:\n", *lines[first : node.end_lineno]]))
        tree.body, tree.sourcefile, tree.lineoffset = tree.body[0].body, code.co_filename, first - 1
        return tree
    indent, end = lines[first].index("@"), first + 2  # after the decorator and the def
    while end < len(lines) and not lines[end][: indent + 1].strip():
        end += 1
    tree = ast.parse("".join(line[indent:] or "\n" for line in lines[first:end]))
    tree.sourcefile, tree.lineoffset = code.co_filename, first
    return tree


@contextmanager
def patched(owner: Any, **attributes: Any) -> Iterator[None]:
    before = {name: getattr(owner, name) for name in attributes}
    try:
        for name, value in attributes.items():
            setattr(owner, name, value)
        yield
    finally:
        for name, value in before.items():
            setattr(owner, name, value)


@contextmanager
def scratch_signals(kept: Iterable[Any] = ()) -> Iterator[list[Any]]:
    """MyHDL keeps every signal and block for ever, and resets them all after each run. This forgets ours.

    `kept` are signals from an earlier use. At its end, the list that it gives holds all that were made.
    """
    signals, blocks, made = len(_simulator._signals), len(_simulator._blocks), list[Any]()
    _simulator._signals.extend(kept)
    try:
        with (
            patched(_block, inspect=_Inspect()),
            patched(_instance, inspect=_Inspect(), _makeAST=_syntax_tree),
            patched(_analyze, _makeAST=_syntax_tree),
        ):
            yield made
    finally:
        made += _simulator._signals[signals:]
        del _simulator._signals[signals:], _simulator._blocks[blocks:]
        _simulator._siglist.clear()


def load_source(text: str, name: str) -> dict[str, Any]:
    """Runs generated Python, which MyHDL must be able to read again."""
    file = f"{GENERATED}{name} {digest(text)[:12]}>"
    linecache.cache[file] = (len(text), None, text.splitlines(keepends=True), file)
    namespace = {"__name__": name}
    exec(compile(text, file, "exec"), namespace)
    return namespace
