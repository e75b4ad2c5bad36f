"""Makes one wide RAM of several that are always accessed together, where that takes fewer blocks."""

import itertools
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.program import (
    Array,
    Load,
    Loop,
    Program,
    Step,
    Store,
    Substitution,
    register,
    with_accesses,
)
from hls.compiler.schedule.dependences import is_block_ram
from hls.lang.numbers import UInt

BLOCK_BITS, FEWEST_BLOCK_WORDS = 18 << 10, 512
MOST_PACKED_BITS = 1024

Together = tuple[Load | Store, ...]  # the same access, of each array


def pack_arrays(program: Program) -> Program:
    order = {step: position for position, step in enumerate(program.steps)}
    accesses: dict[Array, list[Load | Store]] = defaultdict(list)
    for step in order:
        if isinstance(step, (Load, Store)) and is_block_ram(step.array) and step.array.initial is None:
            accesses[step.array].append(step)
    around = {step: loop for loop in order if isinstance(loop, Loop) for step in loop.body}
    alike: dict[Hashable, list[Array]] = defaultdict(list)
    for array, steps in accesses.items():
        pattern = tuple((around[s], s.index, s.when if isinstance(s, Store) else None) for s in steps)
        alike[array.length, pattern].append(array)
    wide: dict[Array, tuple[Array, list[Array]]] = {}
    for arrays in filter(_saves_blocks, alike.values()):
        if _keeps_order(list(zip(*map(accesses.__getitem__, arrays), strict=True)), order):
            packed = replace(arrays[0], range=UInt[sum(array.range.bits for array in arrays)])
            wide |= dict.fromkeys(arrays, (packed, arrays))
    return with_accesses(program, _Packer(wide).changed) if wide else program


def _saves_blocks(arrays: list[Array]) -> bool:
    words = max(FEWEST_BLOCK_WORDS, 1 << (arrays[0].length - 1).bit_length())
    width, widths = max(1, BLOCK_BITS // words), [array.range.bits for array in arrays]
    apart = sum(-(-bits // width) for bits in widths)
    return sum(widths) <= MOST_PACKED_BITS and -(-sum(widths) // width) < apart


def _keeps_order(accesses: list[Together], order: dict[Step, int]) -> bool:
    """A wide load takes the place of its first part, and a wide store that of its last."""
    return all(
        max(map(order.__getitem__, earlier)) < min(map(order.__getitem__, later))
        for earlier, later in itertools.combinations(accesses, 2)
        if isinstance(earlier[0], Store) or isinstance(later[0], Store)
    )


class _Packer:
    """It is given the accesses in the order of the program."""

    def __init__(self, wide: dict[Array, tuple[Array, list[Array]]]) -> None:
        self.wide, self._counts = wide, defaultdict[Array, int](int)
        self._loads: dict[tuple[Array, int], Load] = {}
        self._stores: dict[tuple[Array, int], dict[Array, Store]] = defaultdict(dict)

    def changed(self, step: Load | Store, new: Substitution) -> list[Step]:
        if step.array not in self.wide:
            return [step]
        packed, arrays = self.wide[step.array]
        self._counts[step.array] += 1
        key = packed, self._counts[step.array]
        if isinstance(step, Store):
            parts = self._stores[key]
            parts[step.array] = step
            if len(parts) < len(arrays):
                return []
            value = ops.concat([(parts[array].value, array.range.bits) for array in reversed(arrays)])
            return [replace(step, array=packed, value=value)]
        is_first = key not in self._loads
        if is_first:
            word = register(step.word.name, packed.range)
            self._loads[key] = replace(step, word=word, array=packed, when=ops.ONE)
        low, own = sum(array.range.bits for array in arrays[: arrays.index(step.array)]), step.array.range
        part = ops.bits(ops.read(self._loads[key].word), low, own.bits, own.signed)
        new.assign(step.word, ops.assume(part, step.word.range))
        return [self._loads[key]] * is_first
