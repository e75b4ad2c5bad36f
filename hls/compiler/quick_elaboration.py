"""MyHDL calls `inspect.stack()` twice for every process, and so reads the source of every frame.

That is three quarters of the time to build a design. It needs only a few frames and their names.
It also tokenises each process four times, only to find where it ends and to take off its indent.
"""

import ast
import inspect
import linecache
import sys
from typing import Any

from myhdl import _block, _instance, _util
from myhdl.conversion import _analyze

from hls.lang.definitions import find_definition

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


def speed_up_elaboration() -> None:
    _block.inspect = _instance.inspect = _Inspect()
    _instance._makeAST = _analyze._makeAST = _syntax_tree
