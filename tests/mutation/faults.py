"""One-token faults in a source file, and planting one in this process alone."""

import ast
import gc
import linecache
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType

from hls.design import catalog
from hls.support.bundled import PACKAGE

LIBRARY = PACKAGE / "blocks"
SWAPS = {
    **{"<": "<=", "<=": "<", ">": ">=", ">=": ">", "==": "!=", "!=": "=="},
    **{"+": "-", "-": "+", "*": "+", "//": "*", "%": "//", "<<": ">>", ">>": "<<"},
    **{"&": "|", "|": "&", "^": "|", "and": "or", "or": "and"},
    **{"min": "max", "max": "min", "any": "all", "all": "any", "True": "False", "False": "True"},
}
_OPERATOR = re.compile(r"#.*|(\band\b|\bor\b|<<|>>|<=|>=|==|!=|//|\*\*|[-+*%&|^<>])")
_PROCESS = re.compile(r"(always|instance|clocked)")


@dataclass(frozen=True, order=True)
class Function:
    file: str
    first_line: int  # that of its first decorator, as in its code object


@dataclass(frozen=True, order=True)
class Fault:
    function: Function
    line: int
    column: int
    old: str
    new: str
    in_process: bool  # else it is in a kernel or a helper, which a model or `connect` may also call

    @property
    def file(self):
        return Path(self.function.file).relative_to(LIBRARY).as_posix()

    @property
    def marked(self):
        """The line with the change in it. Unlike a line number, it outlasts edits elsewhere in the file."""
        return self._line_with(f"[{self.old} -> {self.new}]").strip()

    def __str__(self):
        return f"{self.file}:{self.line}: {self.marked}"

    def _line_with(self, token):
        text = _lines(self.function.file)[self.line - 1]
        return text[: self.column] + token + text[self.column + len(self.old) :]

    def plant(self):
        """For good, so fork first. Python runs the new code and the compiler reads the new text."""
        file = self.function.file
        lines = list(_lines(file))
        lines[self.line - 1] = self._line_with(self.new)
        linecache.cache[file] = (0, None, lines, file)  # with no time, it is never read again
        changed = {_key(code): code for code in _code_in(compile("".join(lines), file, "exec"))}
        for function in library_functions():
            if function.__code__.co_filename == file and function.__name__ != "<lambda>":
                function.__code__ = changed[_key(function.__code__)]


@cache
def library_functions():
    catalog.blocks()  # imports the whole library: a later import would come from the disk, unchanged
    functions = (thing for thing in gc.get_objects() if type(thing) is FunctionType)
    return [each for each in functions if each.__code__.co_filename.startswith(str(LIBRARY))]


def _key(code):
    return code.co_qualname, code.co_firstlineno


def _code_in(code):
    yield code
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _code_in(inner)


@cache
def _lines(file):
    return tuple(Path(file).read_text().splitlines(keepends=True))


def all_faults(compiled):
    """In every process of the library, and in its other functions that were `compiled` into circuits."""
    found = {}
    for file in map(str, sorted(LIBRARY.rglob("*.py"))):
        for node in ast.walk(ast.parse("".join(_lines(file)))):
            if isinstance(node, ast.FunctionDef):
                function = Function(file, min(each.lineno for each in (node, *node.decorator_list)))
                is_process = any(_PROCESS.match(ast.unparse(each)) for each in node.decorator_list)
                for line, column, old, new in (
                    _changes(node, file) if is_process or function in compiled else ()
                ):
                    found.setdefault(
                        (file, line, column), Fault(function, line, column, old, new, is_process)
                    )
    return sorted(found.values())


def _changes(function, file):
    for node in (node for statement in function.body for node in ast.walk(statement)):
        if isinstance(node, ast.Constant) and isinstance(node.value, int):
            old = _lines(file)[node.lineno - 1][node.col_offset : node.end_col_offset]
            yield node.lineno, node.col_offset, old, SWAPS.get(old) or str(node.value ^ 1)
        elif isinstance(node, ast.Call) and getattr(node.func, "id", None) in SWAPS:
            yield node.lineno, node.col_offset, node.func.id, SWAPS[node.func.id]
        elif isinstance(node, ast.UnaryOp):
            old = "not" if isinstance(node.op, ast.Not) else _lines(file)[node.lineno - 1][node.col_offset]
            yield node.lineno, node.col_offset, old, ""
        for left, right in _operand_pairs(node):
            yield from _operator_between(left, right, file)


def _operand_pairs(node):
    match node:
        case ast.BinOp(left=left, right=right) | ast.AugAssign(target=left, value=right):
            return [(left, right)]
        case ast.BoolOp(values=values):
            return zip(values, values[1:], strict=False)
        case ast.Compare(left=left, comparators=others):
            return zip([left, *others], others, strict=False)
    return []


def _operator_between(left, right, file):
    for line in range(left.end_lineno, right.lineno + 1):
        text = _lines(file)[line - 1]
        start = left.end_col_offset if line == left.end_lineno else 0
        for match in _OPERATOR.finditer(text, start, right.col_offset if line == right.lineno else len(text)):
            if match[1] in SWAPS:
                yield line, match.start(), match[1], SWAPS[match[1]]
