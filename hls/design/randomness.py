"""A design that draws from `random` or `numpy.random` must be the same design in every command."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_after_import: dict[str, tuple[Any, Any]] = {}  # by module, which may have chosen a seed of its own


@contextmanager
def seeded_import(module: str) -> Iterator[None]:
    _after_import.pop(module, None)
    with as_after_import(module):
        yield
        _after_import[module] = _states()


@contextmanager
def as_after_import(module: str) -> Iterator[None]:
    """Both generators go on from where that import left them. The caller gets its own back."""
    callers = _states()
    if module in _after_import:
        _restore(_after_import[module])
    else:
        random.seed(0)
        np.random.seed(0)
    try:
        yield
    finally:
        _restore(callers)


def _states() -> tuple[Any, Any]:
    return random.getstate(), np.random.get_state()


def _restore(states: tuple[Any, Any]) -> None:
    random.setstate(states[0])
    np.random.set_state(states[1])
