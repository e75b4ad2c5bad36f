"""hlsflow: what ran in Python is what the FPGA does. These names are the whole public API."""

from importlib import import_module
from typing import Any

from hls import released_names

released_names.install()

# Loaded on first use, so that `hlsflow --help` does not wait for NumPy.
_HOMES = {
    "load": "hls.api",
    "simulate": "hls.api",
    "convert": "hls.api",
    "estimate": "hls.api",
    "Array": "hls.lang.numbers",
    "Int": "hls.lang.numbers",
    "Range": "hls.lang.numbers",
    "UInt": "hls.lang.numbers",
    "Fixed": "hls.lang.fixed",
    "State": "hls.lang.values",
    "saturate": "hls.lang.values",
    "wrap": "hls.lang.values",
    "kernel": "hls.lang.kernel",
    "Beats": "hls.lang.beats",
    "Payload": "hls.lang.payload",
    "Ram": "hls.lang.signals",
    "signal": "hls.lang.signals",
    "signals": "hls.lang.signals",
    "Stage": "hls.lang.stage",
    "Stream": "hls.lang.stream",
    "HlsError": "hls.support.errors",
    "save_forest": "hls.importers.forest",
    "save_mlp": "hls.importers.mlp",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'hls' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
