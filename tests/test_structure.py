"""The shape of the code, which import-linter's layers do not cover."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import grimp

import hls

PACKAGE = Path(hls.__file__).parent
SOURCES = {path.relative_to(PACKAGE): ast.parse(path.read_text()) for path in PACKAGE.rglob("*.py")}
MYHDLS_ATTRIBUTES = {"_val", "_init", "_type", "_names", "_driven", "_waiter", "_sig", "_signals", "_nrbits"}

USER = """
from hls import Array, Fixed, Int, State, UInt, kernel, load, saturate, simulate

total = State(Int[24])


@kernel(ii=2)
def add(x: Int[12], v: Array[UInt[8], 4], gain: Fixed[8, 4]) -> int:
    y: Int[14] = x + v[0]
    total.value = saturate(total.value + y, Int[24])
    return int(y)


mismatches: int = simulate(load(add), {"x": [1]}, engine="netlist").mismatches
"""

UNTOUCHED = """
import sys, myhdl, myhdl.conversion
def state():
    modules = [m for name, m in sys.modules.items() if name.startswith("myhdl")]
    found = {(m.__name__, key): value for m in modules for key, value in vars(m).items() if callable(value)}
    found |= {(m.__name__, key): vars(m).get(key) for m in modules for key in ("inspect", "ast")}
    tracing = myhdl.traceSignals
    return found, len(myhdl._simulator._signals), tracing.directory, tracing.filename, tracing.tracebackup
before = state()
import hls
from hls.sim.run import simulate
from pathlib import Path
simulate(hls.load("divider"), "myhdl", Path("waves.vcd"))
hls.convert("divider")
assert state() == before
"""


def test_no_modules_import_each_other():
    graph = grimp.build_graph("hls", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    graphlib.TopologicalSorter(imports).prepare()  # raises CycleError, with the cycle
    assert len(imports) >= len(SOURCES) - 1


def test_myhdls_private_names_are_in_one_package():
    def is_private(node):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("myhdl"):
            return "._" in node.module or any(alias.name.startswith("_") for alias in node.names)
        is_own = isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == "self"
        return isinstance(node, ast.Attribute) and node.attr in MYHDLS_ATTRIBUTES and not is_own

    users = {path.parts[0] for path, tree in SOURCES.items() if any(map(is_private, ast.walk(tree)))}
    assert users == {"myhdl_compat"}


def test_a_users_own_myhdl_is_as_it_was_after_a_run(tmp_path):
    launch = f"import sys; sys.path.insert(0, {str(PACKAGE.parent)!r})\n"
    subprocess.run([sys.executable, "-c", launch + UNTOUCHED], cwd=tmp_path, check=True)


def test_no_generator_has_an_argument_typed_any():
    generators = [
        (path, node)
        for path, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef) and "block" in map(ast.unparse, node.decorator_list)
    ]
    loose = [
        f"{path}: {node.name}({argument.arg})"
        for path, node in generators
        for argument in ast.walk(node.args)
        if isinstance(argument, ast.arg) and argument.annotation and "Any" in ast.unparse(argument.annotation)
    ]
    assert len(generators) > 100 and not loose


def test_mypy_passes_a_users_file_and_finds_a_wrong_argument(tmp_path):
    (tmp_path / "right.py").write_text(USER)
    (tmp_path / "wrong.py").write_text(
        "import hls\nhls.simulate('smo', engine=3)\nhls.simulate(3)\nhls.simulat\n"
    )
    command = [sys.executable, "-m", "mypy", tmp_path / "right.py", tmp_path / "wrong.py"]
    lines = subprocess.run(command, cwd=PACKAGE.parent, capture_output=True, text=True).stdout.splitlines()
    errors = [Path(line.partition(": error")[0]).name for line in lines if ": error" in line]
    assert errors == ["wrong.py:2", "wrong.py:3", "wrong.py:4"], lines
