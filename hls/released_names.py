"""Module paths that a release documented, and that have moved since. Programs may go on importing them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "hls.blocks.delay": "hls.blocks.common.delay",
    "hls.blocks.ram_port": "hls.blocks.common.ram_port",
    "hls.blocks.words": "hls.blocks.common.words",
    "hls.blocks.ml.svm_file": "hls.blocks.ml.svm.file",
    "hls.blocks.ml.svm_host": "hls.blocks.ml.svm.host",
}


class _Importer:
    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    sys.meta_path.append(_Importer())
