"""Runs a design on an engine, and holds what it does to the model."""

import pkgutil

from hls.sim import engines

HARDWARE_ENGINES = tuple(
    module.name.removesuffix("_engine")
    for module in pkgutil.iter_modules(engines.__path__)
    if module.name.endswith("_engine")
)
ENGINE_NAMES = ("auto", "model", *HARDWARE_ENGINES)
