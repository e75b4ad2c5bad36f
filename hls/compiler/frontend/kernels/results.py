"""What a kernel returns or yields, as the beats of its output."""

import math
from dataclasses import dataclass, replace
from typing import Any

from hls.compiler.frontend.kernels.fixed_point import any_scaled, fraction_of
from hls.compiler.frontend.kernels.memories import RamArray, options_of
from hls.compiler.frontend.reading.constants import is_plain
from hls.compiler.frontend.reading.kinds import is_truth
from hls.compiler.frontend.reading.values import Num, Reader, Row
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.program import Result, Send, Step, all_steps
from hls.lang.framing import shared_field
from hls.lang.numbers import MemoryType, shape_of
from hls.lang.values import is_type
from hls.support.errors import HlsError

PASSED_FAULT = "passed fault"
Part = int | tuple[int, ...] | None  # the lanes of a list, the shape of a Memory, or None for a number


@dataclass(frozen=True)
class _Beat:
    numbers: dict[int, list[Num]]  # by part. Those that are left out are zero.
    fault: Expr
    passed: dict[str, list[Expr]]


class Results:
    def __init__(self, reader: Reader, declared: Any) -> None:
        self.reader, self.declared = reader, declared
        self.parts: list[Part] | None = None
        self.is_tuple = False
        self._beats: dict[Send, _Beat] = {}

    def checked(self, value: Any, may_stream: bool = True) -> Row:
        """Each part as a RAM or as a row of numbers, in the same form for every return."""
        reader = self.reader
        is_tuple = isinstance(value, Row) or is_plain(value, tuple)
        values = reader.iterate(value) if is_tuple else [value]
        types = getattr(self.declared, "__args__", self.declared) if is_tuple else [self.declared]
        types = (
            types if isinstance(types, (list, tuple)) and len(types) == len(values) else [None] * len(values)
        )
        flat, parts = [], list[Part]()
        for value, declared in zip(values, types, strict=True):
            if may_stream and isinstance(declared, MemoryType):
                value = reader.as_memory("result", declared, value)
            options = options_of(value)[0] if may_stream else ()
            if any(option.words.array.is_wide for option in options):
                raise HlsError("a Memory of whole rows cannot be returned", hint="Yield its rows.")
            if options and all(option.words.array.must_be_ram for option in options):
                flat.append(value)
                parts.append(options[0].shape)
            else:
                flat.append(Row(tuple(self._numbers(value, declared))))
                parts.append(None if reader.is_scalar(value) else len(flat[-1].elements))
        if 0 in parts or not parts or self.parts not in (None, parts):
            raise HlsError("every return or yield must give the same number of values, and one at least")
        self.parts, self.is_tuple = parts, is_tuple
        return Row(tuple(flat))

    def _numbers(self, value: Any, declared: Any) -> list[Num]:
        reader = self.reader
        if reader.is_scalar(value) or value is None or isinstance(value, (str, float, dict)):
            scalar = shape_of(declared)[0]
            return [
                reader.conform(value, scalar, "the result", False) if is_type(scalar) else reader.sent(value)
            ]
        if reader.is_iterator(value):
            raise HlsError("a kernel cannot return an iterator", hint="Return list(...) of it.")
        return [number for element in reader.iterate(value) for number in self._numbers(element, declared)]

    def send(self, numbers: dict[int, list[Num]], fault: Expr, last: Expr | None, when: Expr) -> None:
        """Its values are filled in once every beat is known, since they share their types."""
        reader = self.reader
        send = Send((), last, ops.and_(reader.predicate, when), reader.location)
        self._beats[send] = _Beat(numbers, fault, reader.passed_values())
        reader.emit(send)

    def send_whole(self, value: Row, fault: Expr, last: Expr | None, when: Expr) -> None:
        """A beat, or one for each word of its Memories."""
        reader, parts = self.reader, self.parts or []
        rows = {
            n: list(map(reader.number, part.elements))
            for n, part in enumerate(value.elements)
            if isinstance(part, Row)
        }
        streamed = [n for n, part in enumerate(parts) if isinstance(part, tuple)]
        if not streamed:
            return self.send(rows, fault, last, when)
        for n in streamed:
            size = math.prod(parts[n])  # type: ignore[arg-type]

            def beat(index: Any, n: int = n, size: int = size) -> None:
                word = reader.number(reader.get_item(_flattened(value.elements[n], size), index))
                ends = (
                    ops.eq(reader.number(index).expr, ops.const(size - 1)) if n == streamed[-1] else ops.ZERO
                )
                self.send(rows | {n: [word]}, fault, ends, when)

            name = options_of(value.elements[n])[0][0].words.name
            reader.repeat(f"output of '{name}'", size, beat)

    def finish(self, steps: list[Step], passed: dict[str, int]) -> list[Result]:
        """Fills in every beat, and gives the output's fields. `passed` has the lanes of those handed on."""
        beats = {step: self._beats[step] for step in all_steps(steps) if isinstance(step, Send)}
        parts, findings = self.parts or [], self.reader.findings
        names = [f"result_{n}" if self.is_tuple else "result" for n in range(len(parts))]
        streamed = [n for n, part in enumerate(parts) if isinstance(part, tuple)]
        groups = [streamed] * bool(streamed) + [[n] for n in range(len(parts)) if n not in streamed]
        results, values = [], {send: list[Expr]() for send in beats}
        for group in groups:
            lanes = None if group is streamed else parts[group[0]]
            assert not isinstance(lanes, tuple)
            given: dict[Send, list[Num]] = {}
            for n in group:
                own = {send: beat.numbers[n] for send, beat in beats.items() if n in beat.numbers}
                aligned = iter(
                    self.reader.unify([number for row in own.values() for number in row] or [Num(ops.ZERO)])
                )
                given |= {send: [next(aligned) for _ in row] for send, row in own.items()}
                like = next((given[send][0] for send in own), Num(ops.ZERO))
                fraction = fraction_of(like) if any_scaled(like) else None
                if group is streamed:
                    findings.streamed[names[n]] = (math.prod(parts[n]), fraction)  # type: ignore[arg-type]
            result = Result(names[group[0]], lanes, is_truth(like.kind), fraction)
            results.append(Result(shared_field(names), None) if group[1:] else result)
            for send, beat in beats.items():
                row = [number.expr for number in given.get(send, [Num(ops.ZERO)] * (lanes or 1))]
                values[send] += [ops.mux(beat.fault, ops.ZERO, value) for value in row]
        joins_fault = bool(findings.faults) and PASSED_FAULT in passed
        results += [Result("fault", None, is_truth=True)] * bool(findings.faults)
        results += [
            Result(name, lanes) for name, lanes in passed.items() if name != PASSED_FAULT or not joins_fault
        ]
        for send, beat in beats.items():
            handed_on = dict(beat.passed)
            earlier = ops.truth(handed_on.pop(PASSED_FAULT)[0]) if joins_fault else ops.ZERO
            values[send] += [ops.or_(beat.fault, earlier)] * bool(findings.faults)
            send.values = (*values[send], *(value for row in handed_on.values() for value in row))
            for value in send.values:
                self.reader.origins.note(value, send.location)
        return results


def _flattened(array: Any, size: int) -> Any:
    if isinstance(array, RamArray):
        return replace(array, shape=(size,))
    return replace(array, options=tuple(_flattened(option, size) for option in array.options))
