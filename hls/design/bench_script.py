"""Runs a user's own bench as they would: as a script, or with pytest."""

import ast
import importlib
import importlib.util
import os
import runpy
import site
import sys
import sysconfig
import unittest
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from hls.design.circuit import blamed_on_user, user_location
from hls.myhdl_compat.elaboration import patched
from hls.support.bundled import PACKAGE
from hls.support.errors import HlsError, Location, RunFailed
from hls.support.text import require_file


def syntax_of(path: Path) -> ast.Module:
    require_file(path)
    with blamed_on_user("this is not valid Python"):
        return ast.parse(path.read_bytes(), str(path))


def run_bench(bench: Path, design: Path, found_any: Callable[[], bool]) -> None:
    """Raises RunFailed if it fails. `found_any` says whether it has made the block so far."""
    file, *names = str(bench).split("::")  # as pytest names one test
    tree, bench = syntax_of(Path(file)), Path(file).resolve()
    tests = [node for node in tree.body if _is_test(node)]
    if not (names or _awaits_a_runner(tests, tree)):
        with _importing_near(bench, design):
            _run_script(bench, tree)
        if found_any() or not tests:
            return
    with _importing_near(bench, design):
        _run_pytest(bench, names)


def _is_test(node: ast.stmt) -> bool:
    if isinstance(node, ast.ClassDef):
        return any(map(_is_test, node.body))
    if not (isinstance(node, ast.FunctionDef) and node.name.startswith("test")):
        return False
    returns = any(isinstance(step, ast.Return) and step.value for step in node.body)  # as `testbench` does
    return not returns


def _awaits_a_runner(tests: list[Any], tree: ast.Module) -> bool:
    """Then running the file as a script would leave some of its tests out."""
    used = {getattr(node, "id", None) or getattr(node, "attr", None) for node in ast.walk(tree)}
    runs_unittest = bool(used & {"main", "TextTestRunner"})
    return any(
        test.name not in used and not (isinstance(test, ast.ClassDef) and test.bases and runs_unittest)
        for test in tests
    )


def _run_script(bench: Path, tree: ast.Module) -> None:
    run_tests, failed = unittest.TextTestRunner.run, list[str]()

    def noting_failures(runner: Any, tests: Any) -> Any:
        result = run_tests(runner, tests)
        failed.extend(str(test) for test, _ in result.failures + result.errors)
        return result

    is_module = any(isinstance(node, ast.ImportFrom) and node.level for node in ast.walk(tree))
    try:
        with patched(sys, argv=[str(bench)]), patched(unittest.TextTestRunner, run=noting_failures):
            if is_module:
                name = ".".join(bench.with_suffix("").relative_to(_above_package(bench)).parts)
                runpy.run_module(name, run_name="__main__", alter_sys=True)
            else:
                runpy.run_path(str(bench), run_name="__main__")
    except SystemExit as stop:
        if stop.code and not failed:
            raise _failure(bench, f"it exits with {stop.code!r}", user_location(stop)) from None
    except Exception as error:
        cause = error.message if isinstance(error, HlsError) else f"{type(error).__name__}: {error}"
        raise _failure(bench, cause.removesuffix(": "), user_location(error)) from error
    if failed:
        raise _failure(bench, f"{failed[0]} does not pass")


def _run_pytest(bench: Path, names: list[str]) -> None:
    if not importlib.util.find_spec("pytest"):
        raise HlsError("this bench needs pytest", Location(str(bench)), "Install it: pip install pytest")
    failed, tracer = [], sys.gettrace()
    sys.settrace(None)  # until the user's code begins: it makes pytest slow to start
    pytest = importlib.import_module("pytest")

    class Plugin:
        @pytest.hookimpl(tryfirst=True)
        def pytest_load_initial_conftests(self) -> None:
            sys.settrace(tracer)

        @pytest.hookimpl(tryfirst=True)
        def pytest_sessionfinish(self) -> None:
            sys.settrace(None)

        def pytest_runtest_logreport(self, report: Any) -> None:
            if report.failed:
                failed.append(f"{report.nodeid} does not pass\n{report.longreprtext}")

        def pytest_collectreport(self, report: Any) -> None:
            if report.failed:
                failed.append(f"pytest cannot import it\n{report.longreprtext}")

    # A project's options could send the tests to other processes, or start a tracer of their own.
    options = ["-q", "-x", "--tb=short", "--capture=sys", "-o", "addopts=", "-p", "no:cacheprovider"]
    options += ["-p", "no:faulthandler", "--no-summary"]
    try:
        status = pytest.main([*options, "::".join([str(bench), *names])], plugins=[Plugin()])
    except (Exception, pytest.fail.Exception) as error:
        raise _failure(bench, f"pytest cannot start: {error}") from error
    finally:
        sys.settrace(tracer)
    if status:
        raise _failure(bench, failed[0] if failed else f"pytest ends with status {int(status)}")


def _failure(bench: Path, cause: str, place: Location | None = None) -> RunFailed:
    hint = "It must pass in Python before HDL can be held to it."
    return RunFailed(f"the bench fails: {cause}", place or Location(str(bench)), hint)


def _above_package(file: Path) -> Path:
    return next(folder for folder in file.parents if not (folder / "__init__.py").exists())


@contextmanager
def _importing_near(bench: Path, design: Path) -> Iterator[None]:
    """The bench finds its siblings and the design's. Afterwards the user's modules are forgotten."""
    near = [_above_package(bench), Path.cwd(), design.parent, _above_package(design)]
    before, folder = dict(sys.modules), os.getcwd()
    libraries = (str(PACKAGE), sysconfig.get_path("stdlib"), *site.getsitepackages())
    importlib.invalidate_caches()
    try:
        with patched(sys, path=[str(bench.parent), *sys.path, *map(str, near)]):
            yield
    finally:
        os.chdir(folder)
        for name in set(sys.modules) - set(before):
            known = getattr(sys.modules[name], "__dict__", {})
            file = known.get("__file__") or ""
            if file.endswith(".py") and not file.startswith(libraries):
                del sys.modules[name]
