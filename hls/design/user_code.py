"""Finding what `file.py:name` stands for."""

import linecache
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from hls.design.circuit import blamed_on_user, user_location
from hls.design.randomness import seeded_import
from hls.support.cache import digest
from hls.support.errors import HlsError, Location, did_you_mean
from hls.support.text import require_file

_current_folder = ExitStack()  # stays open, because a user's functions may import as they run


def names_python(spec: str) -> bool:
    return spec.endswith(".py") or spec.rpartition(":")[0].endswith(".py")


def import_object(spec: str, folder: Path) -> tuple[ModuleType, Any]:
    if spec.endswith(".py"):
        raise HlsError(f"'{spec}' does not say what to take from the file", hint=f"Write {spec}:name.")
    file, _, name = spec.rpartition(":")
    module = _run(folder / os.path.expanduser(file))
    if name not in vars(module):
        own = [
            key
            for key, value in vars(module).items()
            if getattr(getattr(value, "func", value), "__module__", None) == module.__name__
        ]
        raise HlsError(f"{file} does not define '{name}'", hint=did_you_mean(name, own))
    return module, vars(module)[name]


def _run(path: Path) -> ModuleType:
    require_file(path)
    path = path.resolve()
    linecache.checkcache(str(path))
    try:
        code = compile(path.read_bytes(), str(path), "exec", dont_inherit=True)
    except (SyntaxError, ValueError) as error:
        location = Location(str(path), getattr(error, "lineno", None) or None)
        raise HlsError(f"this is not valid Python: {getattr(error, 'msg', error)}", location) from None
    # A name of its own keeps a file called signal.py from replacing the standard module.
    module = ModuleType(f"{path.stem.replace('.', '_')}_{digest(os.fsencode(path))[:8]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    _current_folder.close()
    _current_folder.enter_context(_importing_from(path.parent))
    with blamed_on_user(f"importing {path.name}"), seeded_import(module.__name__):
        try:
            exec(code, vars(module))
        except SystemExit as stop:  # its status would pass for ours
            hint = "Put a script's own work under: if __name__ == '__main__':"
            raise HlsError(f"{path.name} exits when it is imported", user_location(stop), hint) from None
    return module


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Lets a file import its siblings, then forgets them: the next design may use the same names."""
    sys.path_importer_cache.pop(str(folder), None)
    before = set(sys.modules)
    sys.path.append(str(folder))  # last, so that a user's random.py cannot break a library
    yield
    with suppress(ValueError):
        sys.path.remove(str(folder))
    for name in set(sys.modules) - before:
        top = name.partition(".")[0]
        file = Path(getattr(sys.modules[name], "__file__", None) or "")
        if top != "hls" and (file == folder / f"{top}.py" or file.is_relative_to(folder / top)):
            del sys.modules[name]
