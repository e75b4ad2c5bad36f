"""Conversion without the names that Python 3.12 to 3.14 took away."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import hls

AS_IN_3_14 = """
import ast, sys
for name in ("Str", "Num", "Bytes", "NameConstant", "Ellipsis", "__getattr__"):
    vars(ast).pop(name, None)
for owner, name in ((ast.Constant, "n"), (ast.Constant, "s"), (ast.NodeVisitor, "visit_Constant")):
    if name in vars(owner):
        delattr(owner, name)
sys.modules.update(dict.fromkeys(["imp", "distutils", "asyncore", "cgi", "pipes", "audioop", "lib2to3"]))
before = dict(vars(ast))

import hls
for name in ("rectify", "crc16"):
    for target in ("verilog", "vhdl"):
        hls.convert(name, target, sys.argv[1])
assert vars(ast) == before
"""


def test_the_hdl_is_the_same_and_ast_is_left_alone(tmp_path):
    subprocess.run([sys.executable, "-c", AS_IN_3_14, tmp_path / "later"], check=True)
    for path in hls.convert("crc16", "vhdl", tmp_path / "now"):
        assert path.read_text() == (tmp_path / "later" / path.relative_to(tmp_path / "now")).read_text()


@pytest.mark.parametrize("name", ["Str", "Num", "Bytes", "NameConstant", "Ellipsis"])
def test_our_own_code_uses_none_of_them(name):
    for path in Path(hls.__file__).parent.rglob("*.py"):
        if f"ast.{name}" in (text := path.read_text()):
            assert f"ast.{name}" not in map(ast.unparse, ast.walk(ast.parse(text))), path
