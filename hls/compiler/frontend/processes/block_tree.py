"""The tree of a design's blocks, with what each calls its signals and the blocks in it."""

import ast
import functools
import inspect
import textwrap
from collections.abc import Iterable
from types import CodeType
from typing import Any

from hls.compiler.ir.netlist import BlockInstance, Net, Slice
from hls.myhdl_compat import objects


class BlockTree:
    """Names are by the id of the user's object until `resolve`."""

    def __init__(self) -> None:
        self.owners: dict[int, BlockInstance] = {}  # of blocks and processes, by id
        self._labels: dict[int, str] = {}
        self._shadows: dict[int, Any] = {}
        self._names: dict[BlockInstance, dict[int, str]] = {}

    def add(self, instance: Any, named: Iterable[tuple[str, Any]], in_top: bool) -> None:
        """Parents come first. A block that only hands on to another is one with it."""
        node = parent = self.owners.get(id(instance))
        if parent is None or not (in_top or id(instance) not in self._labels):
            summary = (inspect.getdoc(instance.func) or "").partition("\n")[0]
            name = instance.func.__name__.strip("_")
            node = BlockInstance(name, parent, self._labels.get(id(instance), ""), summary)
        assert node is not None
        names: dict[int, str] = {}
        for name, value in named:
            names.setdefault(id(value), name)
            if isinstance(value, objects.SliceSignal):
                self._shadows[id(value)] = value
        self._names[node] = {**self._names.get(node, {}), **names, **self._names.get(node, {})}
        self.owners |= {id(sub): node for sub in instance.subs}
        if len(instance.subs) > 1:
            self._label_blocks(instance, names)

    def _label_blocks(self, instance: Any, names: dict[int, str]) -> None:
        blocks = [sub for sub in instance.subs if hasattr(sub, "subs")]
        self._labels |= {id(sub): names.get(id(sub), "") for sub in blocks}
        # MyHDL copies a block's variables as each part is made, and so misses the one that gets the last.
        unnamed = [sub for sub in blocks if id(sub) not in names]
        if len(unnamed) == 1:
            variables = _assigned_from_calls(instance.func.__code__).get(unnamed[0].func.__name__, [])
            if len(left := set(variables) - set(names.values())) == 1:
                self._labels[id(unnamed[0])] = left.pop()

    def resolve(self, made: dict[int, list[tuple[Any, str]]]) -> None:
        """`made` has what each object became in the IR, each with an ending for its name."""
        for key, shadow in self._shadows.items():
            whole, bits = objects.sliced_from(shadow)
            if id(whole) in made and isinstance(net := made[id(whole)][0][0], Net):
                made[key] = [(Slice(net, bits.stop if isinstance(bits, slice) else bits, len(shadow)), "")]
        for node, names in self._names.items():
            for key, name in names.items():
                for thing, ending in made.get(key, ()):
                    node.names.setdefault(thing, name + ending)


@functools.lru_cache(maxsize=256)
def _assigned_from_calls(code: CodeType) -> dict[str, list[str]]:
    """For each function that the code calls, the variables that get its result."""
    try:
        tree = ast.parse(textwrap.dedent(inspect.getsource(code)))
    except (OSError, SyntaxError):
        return {}
    found: dict[str, list[str]] = {}
    for node in ast.walk(tree):
        match node:
            case ast.Assign([ast.Name(variable)], ast.Call(ast.Name(called) | ast.Attribute(attr=called))):
                found.setdefault(called, []).append(variable)
    return found
