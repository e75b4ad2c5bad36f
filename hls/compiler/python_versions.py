"""What MyHDL 0.11 needs, and Python no longer has."""

import ast
from types import SimpleNamespace

from myhdl.conversion import _analyze


class _IsString(type):
    def __instancecheck__(cls, node: object) -> bool:
        return isinstance(node, ast.Constant) and isinstance(node.value, str)


class _Str(metaclass=_IsString):
    """`ast.Str`, which warns from Python 3.12 on, and is gone in 3.14."""


_AST_WITH_STR = SimpleNamespace(**vars(ast) | {"Str": _Str})


def supply_removed_names() -> None:
    """Only the module that asks for them sees them: `ast` itself stays as it is."""
    _analyze.ast = _AST_WITH_STR
