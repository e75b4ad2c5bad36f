"""hlsflow: what ran in Python is what the FPGA does. `__init__.pyi` lists the whole public API."""

import lazy_loader

from hls import released_names

released_names.install()

# Loaded on first use, so that `hlsflow --help` does not wait for NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
