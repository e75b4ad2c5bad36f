"""MyHDL's converter, made to write processes alone, on every Python from 3.11 on."""

import ast
import tempfile
import warnings
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from myhdl import _extractHierarchy
from myhdl.conversion import _analyze
from myhdl.conversion._toVerilog import _ToVerilogConvertor
from myhdl.conversion._toVHDL import _ToVHDLConvertor
from myhdl.conversion._toVHDLPackage import _package, _shortversion

from hls.myhdl_compat.elaboration import load_source, patched, scratch_signals

VHDL_PACKAGE_NAME, VHDL_PACKAGE = f"pck_myhdl_{_shortversion}", _package


class _IsString(type):
    def __instancecheck__(cls, node: object) -> bool:
        return isinstance(node, ast.Constant) and isinstance(node.value, str)


class _Str(metaclass=_IsString):
    """`ast.Str`, which warns from Python 3.12 on, and is gone in 3.14."""


_AST_WITH_STR = SimpleNamespace(**vars(ast) | {"Str": _Str})


def _without_declarations(base: type) -> Any:
    class Converter(base):
        def _convert_filter(
            self, hierarchy: Any, interface: Any, signals: list, memories: list, _: Any
        ) -> None:
            for name, signal in hierarchy.top.sigdict.items():
                signal._name = name
            for name, memory in hierarchy.top.memdict.items():
                memory.name = memory.mem[0]._name = name
            signals.clear()
            memories.clear()
            interface.argnames = []

    return Converter()


def convert_source(python: str, name: str, language: str) -> str:
    """The HDL of the block `name` in this generated module, which also has its `ports()`."""
    memories = dict(_extractHierarchy._memInfoMap)
    converter = _without_declarations(_ToVerilogConvertor if language == "verilog" else _ToVHDLConvertor)
    try:
        with (
            scratch_signals(),
            patched(_analyze, ast=_AST_WITH_STR),
            tempfile.TemporaryDirectory(prefix="hlsflow-") as folder,
            warnings.catch_warnings(action="ignore"),
        ):
            namespace = load_source(python, name)
            converter.directory, converter.name = folder, "body"
            converter(namespace[name](**namespace["ports"]()))
            return (Path(folder) / ("body.v" if language == "verilog" else "body.vhd")).read_text()
    finally:
        _extractHierarchy._memInfoMap.clear()
        _extractHierarchy._memInfoMap.update(memories)
