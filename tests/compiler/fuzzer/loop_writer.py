"""Writes a random kernel with loops, memories and streams. Only its `ii` may be a reason to refuse it."""

import itertools
import textwrap
from dataclasses import replace

from tests.compiler.fuzzer.loop_scope import TYPES, WIDE_TYPES, Scope, Table

HEADER = """\
from collections import deque
from collections.abc import Iterable
from itertools import pairwise
from hls import Array, Fixed, Int, Memory, State, UInt, kernel, saturate, unroll, wrap"""
SMALL_SHAPES = [(2,), (3,), (4,), (4,), (5,), (6,), (8,), (2, 2), (2, 3), (3, 4), (4, 2)]
BLOCK_RAM_SHAPES = [(65,), (66,), (72,), (9, 8), (11, 6)]
PASSING_ON = [
    "def odd_ones_twice(values):",
    "    for value in values:",
    "        if value & 1:",
    "            yield value",
    "        yield value >> 1",
]
DEEPEST, MOST_ITERATIONS = 3, 150  # of a nest


def block(head, lines):
    return [f"{head}:", *textwrap.indent("\n".join(lines), "    ").split("\n")]


class LoopWriter:
    def __init__(self, rng):
        self.rng, self.serial = rng, itertools.count()
        self.scope = Scope(rng, risk=rng.choice([0, 0, 0, 0.05, 0.15]), is_lean=rng.random() < 0.93)
        self.pick, self.chance = self.scope.pick, self.scope.chance
        self.takes = self.pick("numbers", "memories", "memories", "stream", "stream")
        self.gives = self.pick("numbers", "numbers", "memory", "beats", "beats")
        self.lanes = self.pick(1, 2, 2) if self.gives == "memory" else self.pick(1, 1, 2)
        self.globals, self.iterations = [], 1
        # An ii that cannot be met is the costliest to compile, so only short programs ask for one.
        self.ii = self.pick(1, 2, 3, 6, 12, 20, 60, 400) if self.scope.is_lean and self.chance(0.12) else None
        self.is_tiny = bool(self.ii) or (self.scope.is_lean and self.chance(0.7))
        self.budget = rng.randint(1, 2) if self.is_tiny else rng.randint(2, 4 if self.scope.is_lean else 6)
        self.result = self.written = self.twins = None

    def source(self):
        scope = self.scope
        arguments = self._arguments()
        body = self._declarations()
        body += (
            self._stream_loop(scope) if self.takes == "stream" and self.chance(0.75) else self._loop(scope)
        )
        body += self._statements(scope, self.chance(0.15 if self.is_tiny else 0.6))
        body += self._ending(yielded=any("yield" in line for line in body))
        lines = [HEADER, f"CLOCK_MHZ = {self.pick(25, 100, 100, 150, 200, 250)}", *self.globals]
        lines += [f"@kernel(ii={self.ii})", *block(f"def top({', '.join(arguments)})", body), ""]
        return "\n".join(lines)

    def _fresh(self, prefix):
        return f"{prefix}{next(self.serial)}"

    def _type(self):
        return self.rng.choice(list(WIDE_TYPES if self.chance(0.04) else TYPES))

    def _table(self, prefix, large):
        shape = self.rng.choice(BLOCK_RAM_SHAPES if self.chance(large) else SMALL_SHAPES)
        self.scope.tables.append(table := Table(self._fresh(prefix), shape, self._type()))
        return table, f"Memory[{table.element}, {', '.join(map(str, shape))}]"

    # What it works on

    def _arguments(self):
        arguments = ["xs: Iterable[" + self._type() + "]"] if self.takes == "stream" else []
        for _ in range(self.pick(1, 1, 2) if self.takes == "memories" else 0):
            table, kind = self._table("a", large=0.1)
            arguments.append(f"{table.name}: {kind}")
        for name in "kn"[: self.pick(1, 2) if self.takes == "numbers" else self.pick(0, 1)]:
            arguments.insert(self.pick(0, len(arguments)), f"{name}: {self.rng.choice(list(TYPES))}")
            self.scope.numbers.append(name)
        return arguments

    def _declarations(self):
        scope, lines = self.scope, []
        for _ in range(1 if self.is_tiny else self.pick(1, 2)):
            lines += self._variable(scope, self.pick(0, 1, *scope.numbers))
        if self.chance(0.25):
            scope.sums.append(name := self._fresh("total"))
            lines.append(f"{name} = 0")
        kinds = [self._memory] * 3 + [self._state_memory] * 3 + [self._deque] * 2
        kinds += [self._state_number] * 2 + [self._state_array, self._list, self._constants, self._twins]
        for _ in range((not scope.tables) + self.chance(0.15 if self.is_tiny else 0.6)):
            lines += self.pick(*kinds)
        memories = [table for table in scope.tables if table.is_memory]
        if self.gives == "memory":
            lines += [] if memories else self._memory()
            self.result = self.rng.choice(memories or scope.tables[-1:])
        return lines

    def _variable(self, scope, value):
        name, kind = self._fresh("t"), self._type()
        scope.variables[name] = kind
        value = value if isinstance(value, int) else f"wrap({value}, {kind})"
        return [f"{name}: {kind} = {value}" if scope.risk or self.chance(0.3) else f"{name} = {value}"]

    def _memory(self):
        before = self.scope.inner()
        table, kind = self._table("m", large=0.2)
        if self.chance(0.7):
            text = f"[{self.pick(0, 1)}] * {table.shape[-1]}"
        else:
            before.counters["e"] = table.shape[-1]
            text = f"[{before.within(table.element, before.number())} for e in range({table.shape[-1]})]"
        return [
            f"{table.name}: {kind} = "
            + (f"[{text} for _ in range({table.shape[0]})]" if table.shape[1:] else text)
        ]

    def _twins(self):
        lines = self._memory()
        first = self.scope.tables[-1]
        self.scope.tables.append(second := replace(first, name=self._fresh("m")))
        self.twins = first.name, second.name
        return [*lines, lines[0].replace(first.name, second.name, 1)]

    def _state_memory(self):
        table, kind = self._table("S", large=0.45)
        varied = not table.shape[1:] and self.chance(0.4)
        first = f"[e * e % 4 for e in range({table.shape[0]})]" if varied else self.pick(0, 1)
        self.globals.append(f"{table.name} = State({kind}, {first})")
        return []

    def _state_array(self):
        table = Table(
            self._fresh("S"),
            (self.pick(2, 4, 5, 20, 70, 4 if self.ii else 256),),
            self._type(),
            is_memory=False,
        )
        self.scope.tables.append(table)
        self.globals.append(
            f"{table.name} = State(Array[{table.element}, {table.shape[0]}], {self.pick(0, 1)})"
        )
        return []

    def _state_number(self):
        name, kind = self._fresh("S"), self._type()
        self.scope.variables[f"{name}.value"] = kind
        self.globals.append(f"{name} = State({kind}, {self.pick(0, 1)})")
        return []

    def _list(self):
        table = Table(self._fresh("v"), (self.pick(2, 3, 4, 4, 300),), self._type(), is_memory=False)
        self.scope.tables.append(table)
        typed = f": Array[{table.element}, {table.shape[0]}]" if self.scope.risk or self.chance(0.4) else ""
        return [f"{table.name}{typed} = [{self.pick(0, 1)}] * {table.shape[0]}"]

    def _constants(self):
        table = Table(self._fresh("C"), (self.pick(3, 4, 8, 70),), "", is_memory=False, is_writable=False)
        self.scope.tables.append(table)
        self.globals.append(f"{table.name} = [(5 * e * e + e + 1) % 7 for e in range({table.shape[0]})]")
        return []

    def _deque(self):
        name, most = self._fresh("q"), self.pick(1, 2, 3, 3, 4, 32, 33, 66)
        count = self.pick(most, most, 0, 0, most - 1, min(most, 2))
        self.scope.deques[name] = count if self.chance(0.7) else 0
        return [f"{name} = deque([{self.pick(0, 1)}] * {count}, maxlen={most})"]

    # Statements

    def _statements(self, scope, count):
        return [line for _ in range(count) for line in self._statement(scope)]

    def _statement(self, scope):
        self.budget -= 1
        kinds = [self._assignment] * 4 + [self._addition] * 2 * bool(scope.sums)
        kinds += [self._store] * 7 * any(table.is_writable for table in scope.tables)
        kinds += [self._move_words] * any(table.is_writable for table in scope.tables)
        kinds += [self._swap] * 3 * bool(self.twins)
        kinds += [self._change_deque] * 5 * bool(scope.deques.keys() - scope.iterated)
        kinds += [self._yield] * 4 * (self.gives == "beats") + [self._next] * (self.takes == "stream")
        kinds += [self._jump] * 2 * bool(scope.jumps) + [self._leave] * (
            1 + 2 * any("." in name for name in scope.variables)
        )
        if self.budget > 0:
            kinds += [self._branch] * 3 + [self._loop] * 5 * (scope.depth < DEEPEST)
        return self.rng.choice(kinds)(scope)

    def _assignment(self, scope):
        if self.chance(0.2):
            return self._variable(scope, scope.number())
        name = scope.recent(scope.variables)
        mixed = f"{name} {self.pick('+', '^', '-', '* 3 +')} {scope.number()}" if self.chance(0.6) else None
        return [f"{name} = {scope.within(scope.variables[name], mixed)}"]

    def _addition(self, scope):
        return [f"{scope.recent(scope.sums)} {self.pick('+=', '+=', '-=')} {scope.inner(sums=[]).number()}"]

    def _store(self, scope):
        table = self.written = self.rng.choice([table for table in scope.tables if table.is_writable])
        word, other = scope.word(table), scope.word(table)
        return [
            self.pick(
                lambda: f"{word} = {scope.within(table.element)}",
                lambda: f"{word} = {scope.within(table.element, f'{word} + {scope.number(0)}')}",
                lambda: f"{word} = {scope.within(table.element, f'{other} + {scope.number(0)} + 1')}",
                lambda: self.pick(f"{word}, {other} = {other}, {word}", f"{word} = {other}", f"{word} ^= 1"),
            )
        ]

    def _move_words(self, scope):
        table = self.rng.choice([table for table in scope.tables if table.is_writable])
        if table.shape[-1] > 8:
            return self._store(scope)
        self.written, value = table, f"wrap({scope.number()}, {table.element})"
        row = table.name + (f"[{scope.index(table.shape[0])}]" if table.shape[1:] else "")
        moves = [f"{row}[:] = {row}[1:] + [{value}]", f"{row}[1:] = {row}[:-1]", f"{row}[:] = {row}[::-1]"]
        moves += [f"{row}[:] = [{value}] * {table.shape[-1]}"]
        return [self.pick(*moves, *[f"{row} = {row}[1:] + [{value}]"] * 3 * row.startswith("v"))]

    def _swap(self, scope):
        first, second = self.twins
        return [self.pick(*[f"{first}, {second} = {second}, {first}"] * 3, f"{first}[0] = {second}[-1]")]

    def _change_deque(self, scope):
        name = self.rng.choice([name for name in scope.deques if name not in scope.iterated])
        value = f"wrap({scope.number()}, Int[4])"
        if scope.deques[name] and self.chance(0.2):
            return [f"{name}[{scope.index(scope.deques[name])}] = {value}"]
        if scope.deques[name] or self.chance(0.6):
            return [f"{name}.{self.pick('append', 'append', 'appendleft')}({value})"]
        if self.chance(0.1):
            return [f"{name}.clear()"]
        target = scope.recent(scope.variables)
        taken = [
            f"{target} = wrap({target} + {name}.{self.pick('pop', 'popleft')}(), {scope.variables[target]})"
        ]
        if self.chance(0.25):
            return block(f"while {name}", taken)
        return taken if self.chance(scope.risk) else block(f"if {name}", taken)

    def _values(self, scope):
        return ", ".join(scope.number() for _ in range(self.lanes))

    def _yield(self, scope):
        rows = [table for table in scope.tables if table.shape[0] < 9 and not table.shape[1:]]
        if rows and self.lanes == 1 and self.chance(0.08):
            return [f"yield from {self.rng.choice(rows).name}"]
        return [f"yield {self._values(scope)}"]

    def _next(self, scope):
        scope.numbers.append(name := self._fresh("x"))
        return [f"{name} = {self.pick(*['next(xs)', 'next(xs, 1)'] * 3, 'max(xs, default=0)', 'max(xs)')}"]

    def _jump(self, scope):
        before = self._statements(scope.inner(jumps=()), self.chance(0.3))
        return block(f"if {scope.test()}", [*before, self.rng.choice(scope.jumps)])

    def _leave(self, scope):
        value = self.pick(scope.leaf, scope.recent(scope.variables))
        test = f"{value} {self.pick('== 2', '== 3', '> 2', '> 6')}"
        if self.chance(0.25):  # a fault that is no branch, and that tells the compiler a range
            scope.numbers.append(name := self._fresh("x"))
            return [f"{name} = {self.pick(f'(3, 1, 2)[{value}]', f'12 // ({value} - 3)')}"]
        if self.chance(0.55):
            return self.pick([f"assert not {test}"], block(f"if {test}", ["raise ValueError"]))
        gives_nothing = self.gives == "beats" or self.chance(0.2)
        return block(f"if {test}", ["return"] if gives_nothing else self._return(scope.number()))

    def _return(self, number):
        if not self.result:
            return [f"return {number}"]
        return [f"return {self.result.name}" + f", {number}" * (self.lanes - 1)]

    def _branch(self, scope):
        lines = block(f"if {scope.test()}", self._statements(scope.inner(), self.pick(1, 1, 2)))
        return lines + (block("else", self._statements(scope.inner(), 1)) if self.chance(0.4) else [])

    # Loops

    def _loop(self, scope):
        kinds = [self._counted_loop] * 6 + [self._varying_loop] * 2 + [self._while] * 2
        kinds += [self._loop_over] * 2 * bool(scope.tables or scope.deques)
        kinds += [self._stream_loop] * 2 * (self.takes == "stream")
        return self.rng.choice(kinds)(scope)

    def _body(self, head, scope, inner, trips, first=(), last=()):
        """A loop whose `trips` are None has no bound that the compiler knows."""
        inner.depth, inner.jumps = scope.depth + 1, ("break",) if last else ("break", "continue")
        inner.sums = inner.sums if trips else []
        around, self.iterations = self.iterations, self.iterations * (trips or 6)
        lines = list(first)
        if self.budget > 0 and inner.depth < DEEPEST and self.chance(0.35):
            self.budget -= 1
            if self.chance(0.4):
                inner.sums.append(name := self._fresh("total"))
                lines.append(f"{name} = 0")
            lines += self._statements(inner, self.chance(0.3)) + self._loop(inner)
            lines += self._statements(inner, self.chance(0.5))
        else:
            lines += self._statements(inner, self.pick(1, 2, 2, 3 - self.is_tiny) if self.budget > 0 else 1)
        self.iterations = around
        has_else = self.chance(0.4 if any(line.endswith("break") for line in lines) else 0.03)
        return block(head, [*lines, *last]) + (
            block("else", self._statements(scope.inner(iterated=inner.iterated), 1)) if has_else else []
        )

    def _unrolled(self, iterable, trips):
        if not self.chance(0.2):
            return iterable
        return f"unroll({iterable}{self.pick(', 2', ', 2', ', 3', ', 4', '' if trips < 5 else ', 2')})"

    def _affordable(self, trips):
        return trips * self.iterations <= MOST_ITERATIONS

    def _counted_loop(self, scope):
        name, lengths = self._fresh("i"), [length for table in scope.tables for length in table.shape]
        count = self.rng.choice(
            [n for n in [1, 2, 3, 4, 5, 7, *lengths, *lengths] if n < 3 or self._affordable(n)]
        )
        span = self.pick(
            *[f"range({count})"] * 6,
            f"range(1, {count})",
            f"range({count - 1}, -1, -1)",
            f"range(0, {count}, 2)",
            f"reversed(range({count}))",
        )
        inner = scope.inner(counters=scope.counters | {name: count})
        return self._body(f"for {name} in {self._unrolled(span, count)}", scope, inner, count)

    def _varying_loop(self, scope):
        name, count = self._fresh("i"), self.pick(4, 4, 8)
        bound, other = (f"{scope.leaf()} & {count - 1}" for _ in "12")
        if scope.counters and self.chance(0.5) and scope.counters[outer := scope.recent(scope.counters)] < 9:
            bound, count = outer, scope.counters[outer]
            other = count
        span = self.pick(
            bound,
            bound,
            f"({bound}) + 1",
            f"{bound}, {count}",
            f"{bound}, {other}",
            f"{bound}, 0, -1",
            f"{bound}, {count}, 2",
        )
        inner = scope.inner(counters=scope.counters | {name: count})
        return self._body(f"for {name} in {self._unrolled(f'range({span})', 8)}", scope, inner, count)

    def _loop_over(self, scope):
        tables = [table for table in scope.tables if self._affordable(table.shape[0])]
        if not (tables or scope.deques):
            return self._counted_loop(scope)
        source, name, inner = self.rng.choice([*tables, *scope.deques]), self._fresh("e"), scope.inner()
        if not isinstance(source, Table):
            inner.numbers.append(name)
            inner.iterated |= {source}
            return self._body(f"for {name} in {source}", scope, inner, 30)
        if source.shape[1:]:
            inner.tables.append(Table(name, source.shape[1:], source.element))
        else:
            inner.numbers.append(name)
        iterable = self.pick(source.name, source.name, f"reversed({source.name})")
        if self.chance(0.4):
            inner.counters[counter := self._fresh("i")] = source.shape[0]
            name, iterable = f"{counter}, {name}", f"enumerate({iterable})"
        return self._body(
            f"for {name} in {self._unrolled(iterable, source.shape[0])}", scope, inner, source.shape[0]
        )

    def _while(self, scope):
        name, start = self._fresh("w"), f"{scope.leaf()} & {self.pick(3, 7)}"
        inner = scope.inner(counters=scope.counters | {name: 8})
        also = f" and ({inner.test()})" if self.chance(0.4) else ""
        start, test, first, last = self.pick(
            (start, f"{name} > 0{also}", [f"{name} -= 1"], []),
            (start, f"{name} > 0{also}", [], [f"{name} >>= 1"]),
            (0, f"{name} < ({start}){also}", [], [f"{name} += 1"]),
            (start, f"{name} < 5{also}", [], [f"{name} += 1"]),
            (start, "True", [], [*block(f"if {name} == 0", ["break"]), f"{name} -= 1"]),
        )
        lines = [f"{name} = {start}", *self._body(f"while {test}", scope, inner, None, first, last)]
        scope.numbers.append(name)
        return lines

    def _stream_loop(self, scope):
        name, inner = self._fresh("x"), scope.inner()
        inner.numbers += [name, name]
        if self.chance(0.55):
            return self._body(f"for {name} in xs", scope, inner, None)
        if self.chance(0.25):
            inner.counters[counter := self._fresh("i")] = 4
            if self.chance(0.6):
                pairs = f"{counter}, {name} in zip(range(4), xs)", f"{name}, {counter} in zip(xs, range(4))"
                return self._body(f"for {self.pick(*pairs)}", scope, inner, None)
            return self._body(
                f"for {counter}, {name} in enumerate(xs)", scope, inner, None, [f"{counter} &= 3"]
            )
        if self.chance(0.15):
            inner.numbers.append(before := self._fresh("x"))
            return self._body(f"for {before}, {name} in pairwise(xs)", scope, inner, None)
        if self.chance(0.3):
            self.globals += PASSING_ON * (PASSING_ON[0] not in self.globals)
            return self._body(f"for {name} in odd_ones_twice(xs)", scope, inner, None)
        if self.chance(0.5):
            return self._body(f"while ({name} := next(xs, None)) is not None", scope, inner, None)
        take = f"{name} = next(xs{self.pick('', ', 0')})"
        return [take, *self._body(f"while {name}", scope, inner, None, last=[take])]

    # What it gives

    def _ending(self, yielded):
        """Most of what was worked out reaches the output, or a fault in it could not be seen."""
        scope, table, lines = self.scope, self.written, []
        seen = [*list(scope.variables)[:2], *scope.sums[:1], *(f"sum({name})" for name in scope.deques)]
        if table and table in scope.tables and table != self.result:
            if table.shape[1:] or table.shape[0] > 99 or self.chance(0.7):
                seen += [scope.word(table, nested=True) for _ in range(self.pick(1, 2))]
            else:
                seen.append("check")
                lines = [
                    "check = 0",
                    *block(f"for word in {table.name}", ["check = (check * 2 + word) & 255"]),
                ]
        mixed = " + ".join(f"{part} * {1 << n}" if n else part for n, part in enumerate(seen))
        if self.gives == "beats":
            return (
                [] if yielded and self.chance(0.4) else [*lines, f"yield {mixed}" + ", 0" * (self.lanes - 1)]
            )
        return [*lines, *self._return(mixed)]
