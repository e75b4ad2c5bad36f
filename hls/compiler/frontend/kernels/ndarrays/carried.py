"""Variables that name another array on each side of a branch, or in each iteration of a loop."""

from dataclasses import dataclass, replace
from typing import Any

from hls.compiler.frontend.kernels.carried_lists import Store, only_in
from hls.compiler.frontend.kernels.memories import Words
from hls.compiler.frontend.kernels.ndarrays.arrays import NdArray, View, constant_indices
from hls.compiler.frontend.kernels.ndarrays.buffers import Constants, Registers
from hls.compiler.frontend.kernels.ndarrays.dtypes import Dtypes
from hls.compiler.frontend.kernels.ndarrays.loops import copied, in_ram, in_registers, write
from hls.compiler.frontend.kernels.ndarrays.operands import as_array, is_array
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.paths import Path
from hls.compiler.frontend.reading.values import Mutable, Reader, Row, Unusable, reachable
from hls.support.errors import HlsError


def merged_arrays(reader: Reader, key: Any, values: list[Any], ends: list[Path], merged: Store) -> Any:
    """Arrays in registers become one, which stands for them all. Among RAMs, the data chooses."""
    arrays = [
        reader._on(end, lambda v=value: as_array(reader, v)) for value, end in zip(values, ends, strict=True)
    ]
    buffers = [buffer for array in arrays for buffer in array.buffers]
    if len({array.shape for array in arrays}) > 1 or any(isinstance(buffer, Words) for buffer in buffers):
        return Choice(reader._merge_numbers("which", list(range(len(values))), ends).expr, tuple(values))
    rows = [
        reader._on(
            end, lambda a=array: Row(tuple(a.at(reader, index) for index in constant_indices(a.shape)))
        )
        for array, end in zip(arrays, ends, strict=True)
    ]
    twin = Registers()
    twin.stand_for([buffer for buffer in buffers if isinstance(buffer, Mutable)])
    twin.frozen |= any(isinstance(buffer, Constants) for buffer in buffers)
    merged[twin] = reader._merge(twin, rows, ends, merged)
    held = frozenset().union(*(array.dtypes for array in arrays))
    return View.of(twin, arrays[0].shape, held, order_is_known=len(arrays[0].shape) < 2)


@dataclass
class NeedsBuffer(Exception):
    """Before its loop, a variable must get a buffer, into which each iteration copies its array."""

    key: Any
    held: Dtypes
    in_ram: bool

    def provide(self, reader: Reader) -> None:
        first = as_array(reader, reader.path.store[self.key])
        view = in_ram(reader, first, self.key[1]) if self.in_ram else in_registers(reader, first, self.key[1])
        _note_if_shared(reader, self.key, first, view, reader.path.store)
        reader.path.store[self.key] = replace(view, dtypes=self.held)


def carry_arrays(reader: Reader, head: Store) -> None:
    """At the end of an iteration, each variable that names a new array gets its elements in the old one."""
    back, sources = reader.path.store, {}
    for key, old in head.items():
        if isinstance(key, tuple) and (new := back.get(key)) is not old and is_array(old) and is_array(new):
            if isinstance(old, Choice) and isinstance(new, Choice) and _ids(new) <= _ids(old):
                continue  # the loop carries which one it is
            first, source = as_array(reader, old), as_array(reader, new)
            if first.shape != source.shape:
                continue
            needs = NeedsBuffer(key, first.dtypes | source.dtypes, _in_ram(first) or _in_ram(source))
            is_own = isinstance(old, View) and old.is_whole and _is_private(reader, key, old, head)
            if not (is_own and old.dtypes == needs.held and _in_ram(old) == needs.in_ram):
                raise needs
            _note_if_shared(reader, key, source, old, back)
            sources[key] = source
    targets = {head[key].buffer for key in sources}
    sources = {key: copied(reader, each) if each.buffers & targets else each for key, each in sources.items()}
    for key, source in sources.items():
        changes = head[key].buffer.changes
        write(reader, head[key], source)
        head[key].buffer.changes, reader.path.store[key] = changes, head[key]
    gone = HlsError("this array is that of an earlier iteration, and is not kept", hint="Take its .copy().")
    for key, value in list((back := reader.path.store).items()) if sources else ():
        if isinstance(key, tuple) and key not in sources and not targets.isdisjoint(reachable([value], back)):
            back[key] = Unusable(gone)


def _ids(choice: Choice) -> set[int]:
    return set(map(id, choice.options))


def _in_ram(array: NdArray) -> bool:
    return any(isinstance(buffer, Words) for buffer in array.buffers)


def _is_private(reader: Reader, key: Any, array: NdArray, store: Store) -> bool:
    """Whether only this variable leads to its buffers."""
    return all(
        isinstance(buffer, Mutable)
        and not (buffer.frozen or isinstance(buffer, Words) and buffer.element)
        and only_in(reader, {key}, buffer, store)
        for buffer in array.buffers
    )


def _note_if_shared(reader: Reader, key: Any, array: NdArray, copy: View, store: Store) -> None:
    if not _is_private(reader, key, array, store):
        reader.keep_unchanged(
            [*array.buffers, copy.buffer],
            f"'{key[1]}' is renamed in a loop, and another name may share its array",
        )
