"""The syntax tree of a live function, with its true line numbers."""

import ast
import dis
import functools
import linecache
import warnings
from collections.abc import Iterator
from types import CodeType

Definition = ast.FunctionDef | ast.Lambda


@functools.lru_cache(maxsize=64)
def _definitions(text: str) -> dict[tuple[int, str], list[Definition]]:
    found: dict[tuple[int, str], list[Definition]] = {}
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.FunctionDef):
            first = min([node.lineno, *(decorator.lineno for decorator in node.decorator_list)])
            found.setdefault((first, node.name), []).append(node)
        elif isinstance(node, ast.Lambda):
            found.setdefault((node.lineno, "<lambda>"), []).append(node)
    return found


def _source(file: str) -> str:
    linecache.checkcache(file)  # or a module that was edited and reloaded would be read as it was
    return "".join(linecache.getlines(file))


@functools.lru_cache(maxsize=1024)
def find_definition(code: CodeType, file: str) -> Definition | None:
    """Code objects of two files can be equal, so the file is part of the cache's key."""
    nodes = _definitions(_source(file)).get((code.co_firstlineno, code.co_name), [])
    return nodes[0] if len(nodes) == 1 else None


@functools.lru_cache(maxsize=1024)
def has_changed(code: CodeType, file: str) -> bool:
    """Whether the file now says something else than it did when Python compiled this."""
    now = [each for each in _compiled(_source(file)) if each.co_firstlineno == code.co_firstlineno]
    rewritten_by_pytest = any("@py" in name for name in outer_names(code))
    return not (code in now or rewritten_by_pytest or _essence(code) in map(_essence, now))


@functools.lru_cache(maxsize=64)
def _compiled(text: str) -> list[CodeType]:
    with warnings.catch_warnings(action="ignore"):
        return list(
            _within(compile(text, "", "exec", dont_inherit=True, flags=ast.PyCF_ALLOW_TOP_LEVEL_AWAIT))
        )


def outer_names(code: CodeType) -> list[str]:
    """The globals and attributes that it names, also in its inner functions."""
    return [name for each in _within(code) for name in each.co_names]


def _within(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        yield from _within(constant) if isinstance(constant, CodeType) else ()


def _essence(code: CodeType) -> list[tuple[str, str]]:
    """The instructions, without those that depend on how a notebook or an importer compiled them."""
    kept = ("LOAD", "STORE", "BINARY", "UNARY", "COMPARE", "CONTAINS", "IS", "RETURN")
    return [
        (step.opname.partition("_")[0] if step.opname.startswith("LOAD") else step.opname, repr(step.argval))
        for each in _within(code)
        for step in dis.get_instructions(each)
        if step.opname.startswith(kept) and not isinstance(step.argval, CodeType)
    ]
