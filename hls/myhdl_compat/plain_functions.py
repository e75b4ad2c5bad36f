"""Designs in MyHDL's older style, without `@block`, as the tree of blocks that it would have given.

Each process and block remembers the calls in which it was made. Each of those calls then becomes a block.
"""

import copy
import gc
import inspect
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from types import FrameType, FunctionType, MethodType
from typing import Any

from myhdl import BlockError, Cosimulation, _block, _extractHierarchy, _util

from hls.myhdl_compat.elaboration import patched
from hls.myhdl_compat.objects import Block, Process
from hls.support.errors import HlsError, Location

_BUILDS_BLOCK = Block.__init__.__code__
_OWN_HDL = {
    "verilog": (_extractHierarchy._UserVerilogCode, _extractHierarchy._UserVerilogInstance),
    "vhdl": (_extractHierarchy._UserVhdlCode, _extractHierarchy._UserVhdlInstance),
}


@contextmanager
def noting_calls() -> Iterator[None]:
    """Also lets a `@block` return what a plain function has made, which MyHDL forbids."""
    make_process = Process.__init__

    def process_made(process: Any, *args: Any, **kwargs: Any) -> None:
        make_process(process, *args, **kwargs)
        process.made_in = _calls(sys._getframe(1))

    def block_made(instance: Any) -> None:
        if not all(isinstance(sub, (Block, Process, Cosimulation)) for sub in instance.subs):
            raise BlockError(_block._error.ArgType % (instance.name,))
        instance.own_call = sys._getframe(1)
        instance.made_in = _calls(instance.own_call.f_back)

    with patched(Process, __init__=process_made), patched(Block, _verifySubs=block_made):
        yield


def _calls(frame: FrameType | None) -> list[FrameType]:
    """From the nearest `@block` inwards."""
    calls = []
    while frame:
        calls.append(frame)
        frame = None if frame.f_code is _BUILDS_BLOCK else frame.f_back
    return calls[::-1]


def build(function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    """An instance of a function or a method, with or without `@block` at any level."""
    with noting_calls():
        made = function(*args, **kwargs)
    if isinstance(made, Block) and function_of(function) == made.func:
        return as_tree(made)
    function = function if inspect.isroutine(function) else function.__call__  # type: ignore[operator]
    here = sys._getframe()
    for sub in _util._flatten(made):
        for frame in _below(sub, here):
            if frame.f_code is getattr(inspect.unwrap(function), "__code__", None):
                return block_of_call(frame, made, inspect.signature(function).bind(*args, **kwargs).arguments)
    return _new_block(function, args, kwargs, _grouped(_parts(made, function), here, None), {})


def function_of(block: Any) -> Any:
    """What `@block` was put on, or else the thing itself."""
    if isinstance(block, _block._bound_function_wrapper):
        return block.bound_func
    return block.func if isinstance(block, _block.block_decorator) else block


def enclosing_block(frame: FrameType) -> FrameType | None:
    """MyHDL's own call round this one, if its function has `@block`."""
    outer = _calls(frame)[0]
    if outer.f_code is not _BUILDS_BLOCK:
        return None
    return (
        outer if getattr(inspect.unwrap(outer.f_locals["func"]), "__code__", None) is frame.f_code else None
    )


def as_tree(instance: Any) -> Any:
    """A copy of the instance in which every plain function is a block too."""
    tree, call = copy.copy(instance), getattr(instance, "own_call", None)
    code = getattr(inspect.unwrap(instance.func), "__code__", None)
    inner = (frame for sub in instance.subs for frame in _below(sub, call) if frame.f_code is code)
    own = next(inner, None)
    tree.subs = _grouped(instance.subs, own or call, own)
    return tree


def block_of_call(frame: FrameType, made: Any, given: dict[str, Any] | None = None) -> Any:
    """`given` are its arguments, which the function may since have assigned to."""
    function, names = _function_in(frame), dict(frame.f_locals)
    signature = inspect.signature(function, follow_wrapped=False)
    values = names if given is None else given
    bound = inspect.BoundArguments(signature, {n: values[n] for n in signature.parameters if n in values})
    subs = _grouped(_parts(made, function), frame, frame)
    return _new_block(function, bound.args, bound.kwargs, subs, {**frame.f_globals, **names})


def _parts(made: Any, function: Any) -> list[Any]:
    parts = _util._flatten(made)
    for part in parts:
        if not isinstance(part, (Block, Process, Cosimulation)):
            code = function.__code__
            raise HlsError(
                f"'{function.__name__}' is not a MyHDL block: it returns {type(part).__name__}",
                Location(code.co_filename, code.co_firstlineno),
                "Put @instance on a generator."
                if inspect.isgenerator(part)
                else "Return its processes and instances. A function that computes a value needs @kernel.",
            )
    return parts


def _below(sub: Any, call: FrameType | None) -> list[FrameType]:
    """The user's calls that lead from `call` to where `sub` was made."""
    calls = getattr(sub, "made_in", [])
    return [frame for frame in calls[calls.index(call) + 1 :] if _is_named(frame)] if call in calls else []


def _is_named(frame: FrameType) -> bool:
    """A comprehension is no level of a design."""
    return not (only_hands_on(frame) or frame.f_code.co_name.startswith("<"))


def only_hands_on(frame: FrameType) -> bool:
    """As MyHDL's own calls do, and the wrappers of decorators."""
    code = frame.f_code
    wraps = not code.co_argcount and code.co_flags & inspect.CO_VARARGS and "<locals>" in code.co_qualname
    return bool(wraps) or frame.f_globals.get("__name__", "").startswith("myhdl._")


def _grouped(subs: Sequence[Any], call: FrameType | None, scope: FrameType | None) -> list[Any]:
    groups: dict[Any, list[Any]] = {}
    for sub in subs:
        groups.setdefault(next(iter(_below(sub, call)), sub), []).append(sub)
    names = {**scope.f_globals, **scope.f_locals} if scope else {}
    grouped = []
    for key, members in groups.items():
        if isinstance(key, FrameType):
            grouped.append(block_of_call(key, members))
            grouped[-1].callinfo = _block._CallInfo(scope.f_code.co_name if scope else "", True, names)
        else:
            grouped.append(as_tree(key) if isinstance(key, Block) else key)
    return grouped


def _function_in(frame: FrameType) -> Any:
    code = frame.f_code
    first = frame.f_locals.get(code.co_varnames[0]) if code.co_argcount else None
    for owner in type(first).__mro__:
        if method := _with_code(vars(owner).get(code.co_name), frame):
            if not isinstance(vars(owner)[code.co_name], staticmethod):
                return MethodType(method, first)
    callers = frame.f_back.f_locals if frame.f_back else {}
    for names in (frame.f_globals, frame.f_locals, callers):
        if function := _with_code(names.get(code.co_name), frame):
            return function
    found = (each for each in gc.get_referrers(code) if isinstance(each, FunctionType))
    return next(found)  # the frame keeps it alive


def _with_code(candidate: Any, frame: FrameType) -> Any:
    function = inspect.unwrap(candidate) if callable(candidate) else None
    return function if isinstance(function, FunctionType) and function.__code__ is frame.f_code else None


def _new_block(function: Any, args: Any, kwargs: Any, subs: list[Any], names: dict[str, Any]) -> Any:
    instance = Block.__new__(Block)
    vars(instance).update(func=function, args=args, kwargs=kwargs, subs=subs, symdict=names, sim=None)
    vars(instance).update(sigdict={}, memdict={}, modctxt=True, skipname=False, callername="")
    instance.name = instance.__name__ = function.__name__
    instance.callinfo = _block._CallInfo("", True, {})
    for language in _OWN_HDL:
        setattr(instance, f"{language}_code", _own_hdl(function, language, names))
    if subs and (instance.verilog_code or instance.vhdl_code):  # it may name what was defined last
        subs[-1].callinfo.symdict = {**subs[-1].callinfo.symdict, **names}
    return instance


def _own_hdl(function: Any, language: str, names: dict[str, Any]) -> Any:
    as_text, as_instance = _OWN_HDL[language]
    where = (names, function.__name__, function, function.__code__.co_filename, 0)
    if label := getattr(function, f"{language}_instance", None):
        return as_instance(label, *where)
    if text := getattr(function, f"{language}_code", None):
        return as_text(text, *where)
    if text := names.get(f"__{language}__"):  # the oldest form, with %(name)s
        fields = re.sub(r"%\((\w+)\)[sd]|%(%)", lambda m: m[2] or f"${{{m[1]}}}", text.replace("$", "$$"))
        return as_text(fields, *where)
    return None
