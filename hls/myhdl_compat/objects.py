"""MyHDL's classes that it does not export, and what its signals and enums do not tell in public."""

import functools
from collections.abc import Callable
from typing import Any

from myhdl import ConcatSignal, SignalType, _always, _always_comb, _always_seq, _block, _extractHierarchy
from myhdl._instance import _Instantiator
from myhdl._ShadowSignal import _ShadowSignal, _SliceSignal, _TristateDriver, _TristateSignal
from myhdl._Signal import _DelayedSignal, _PosedgeWaiterList, _WaiterList

Block, BlockFunction = _block._Block, _block.block_decorator
Process, Always = _Instantiator, _always._Always
AlwaysComb, AlwaysSeq = _always_comb._AlwaysComb, _always_seq._AlwaysSeq
AnyEdge, RisingEdge = _WaiterList, _PosedgeWaiterList
ShadowSignal, SliceSignal, DelayedSignal = _ShadowSignal, _SliceSignal, _DelayedSignal
TristateSignal, TristateDriver = TRISTATES = _TristateSignal, _TristateDriver
VerilogInstance, VhdlInstance = _extractHierarchy._UserVerilogInstance, _extractHierarchy._UserVhdlInstance


def initial_value(signal: Any) -> Any:
    """A tristate signal starts as None, so for one this is a value of its type."""
    return tristate_of(signal)._orival if isinstance(signal, TRISTATES) else signal._init


def tristate_of(signal: Any) -> Any:
    """The tristate signal itself, or the one that a driver drives."""
    return signal._sig if isinstance(signal, TristateDriver) else signal


def drivers_of(tristate: Any) -> list[Any]:
    return list(tristate._drivers)


def driven_as(signal: Any) -> str | None:
    """`reg` or `wire`, where the user has said that hand-written HDL drives it."""
    return signal._driven


def follows_another(signal: Any) -> bool:
    """As a shadow signal does, or one on which `assign` was called."""
    return hasattr(signal, "_waiter")


def sliced_from(shadow: Any) -> tuple[Any, int | slice]:
    """The signal that a slice signal follows, and the bits."""
    return shadow._sig, shadow._left if shadow._right is None else slice(shadow._left, shadow._right)


def parts_of(shadow: ConcatSignal) -> list[Any]:
    return list(shadow._args)


def enum_of(item: Any) -> Any:
    return item._type


def items_of(enum: Any) -> dict[str, Any]:
    return {name: getattr(enum, name) for name in enum._names}


def encoding_of(enum: Any) -> str | None:
    return enum._encoding


def restorers(thing: Any) -> list[Callable[[], None]]:
    """Calls that put an intbv's value back as it is now, or how a signal is driven, which MyHDL forgets."""
    names = ("_driven", "_read") if isinstance(thing, SignalType) else ("_val",)
    return [functools.partial(setattr, thing, name, getattr(thing, name)) for name in names]
