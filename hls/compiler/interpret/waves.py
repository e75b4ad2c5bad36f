"""The nets of running modules as a value change dump (IEEE 1364, section 18)."""

from collections.abc import Mapping, Sequence
from typing import TextIO

from hls.compiler.emit.names import Names
from hls.compiler.ir.netlist import Memory, Module, Net

LONGEST_TRACED_MEMORY = 256


def traced_in(module: Module) -> list[Net | Memory]:
    inner = [item for item in module.storage if isinstance(item, Net) or item.depth <= LONGEST_TRACED_MEMORY]
    return [*(port.net for port in module.ports), *inner]


class Waves:
    """Call it with the values of everything in `scopes`, a memory word by word, once for each `step_ps`."""

    def __init__(self, file: TextIO, top: str, scopes: Mapping[str, Sequence[Net | Memory]], step_ps: int):
        self._file, self._step_ps, self._time = file, step_ps, 0
        self._widths: list[int] = []
        file.write(f"$version hlsflow $end\n$timescale 1ps $end\n$scope module {top} $end\n")
        for scope, items in scopes.items():
            file.write(f"$scope module {scope} $end\n")
            names = Names()
            for item in items:
                name, bits = names.claim(item.name), item.shape.bits
                for word in [name] if isinstance(item, Net) else [f"{name}({n})" for n in range(item.depth)]:
                    file.write(f"$var wire {bits} n{len(self._widths):x} {word} $end\n")
                    self._widths.append(bits)
            file.write("$upscope $end\n")
        file.write("$upscope $end\n$enddefinitions $end\n")
        self._before: Sequence[int | None] = [None] * len(self._widths)

    def __call__(self, values: tuple[int, ...]) -> None:
        lines = [f"#{self._time}\n"]
        for number, (value, before, bits) in enumerate(zip(values, self._before, self._widths, strict=True)):
            if value != before:
                digits = f"{value & (1 << bits) - 1:b}"
                lines.append(f"{digits}n{number:x}\n" if bits == 1 else f"b{digits} n{number:x}\n")
        self._file.writelines(lines)
        self._before, self._time = values, self._time + self._step_ps
