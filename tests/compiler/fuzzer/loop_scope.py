"""What a statement of a random kernel can name, and random expressions over it."""

import random
from dataclasses import dataclass, field, replace

TYPES = {"UInt[2]": (0, 3), "UInt[3]": (0, 7), "Int[4]": (-8, 7), "UInt[5]": (0, 31), "Int[7]": (-64, 63)}
WIDE_TYPES = {"Int[18]": (-(1 << 17), (1 << 17) - 1), "UInt[40]": (0, (1 << 40) - 1)}


@dataclass(frozen=True)
class Table:
    name: str
    shape: tuple[int, ...]
    element: str
    is_memory: bool = True
    is_writable: bool = True


@dataclass
class Scope:
    rng: random.Random
    risk: float  # the chance that an index, a store or a divisor is left free to fault
    is_lean: bool  # short expressions cost little, and let iterations overlap the most
    numbers: list[str] = field(default_factory=list)
    variables: dict[str, str] = field(default_factory=dict)  # with the type that each is kept within
    sums: list[str] = field(default_factory=list)  # with no type, so only a bounded loop may add to them
    counters: dict[str, int] = field(default_factory=dict)  # from 0 to just below this
    tables: list[Table] = field(default_factory=list)
    deques: dict[str, int] = field(default_factory=dict)  # with the fewest elements that each ever has
    iterated: frozenset[str] = frozenset()
    jumps: tuple[str, ...] = ()
    depth: int = 0  # of loops

    def inner(self, **changes):
        copies = {name: value.copy() for name, value in vars(self).items() if isinstance(value, (list, dict))}
        return replace(self, **copies | changes)

    def pick(self, *options):
        """Options that are functions are called, so only the one that is taken draws numbers."""
        option = self.rng.choice(options)
        return option() if callable(option) else option

    def chance(self, share):
        return self.rng.random() < share

    def recent(self, names):
        return self.rng.choice(list(names)[-2:] if self.chance(0.5) else list(names))

    def name(self):
        return self.recent([*self.numbers, *self.sums, *self.variables, *self.counters])

    def leaf(self):
        draw = self.rng.random()
        if draw < 0.02 and self.tables:
            return self._summary(self.rng.choice(self.tables))
        if draw < 0.42 and self.tables:
            return self.word(self.rng.choice(self.tables))
        if 0.3 < draw < 0.6 and self.deques:
            return self._of_deque(self.rng.choice(list(self.deques)))
        return self.name() if draw < 0.92 else str(self.rng.randint(0, 5))

    def _summary(self, table):
        row = table.name + (f"[{self.index(table.shape[0], nested=True)}]" if table.shape[1:] else "")
        if table.shape[-1] > 8 and (self.depth or not table.is_memory):
            return self.word(table)
        return self.pick(
            f"{self.pick('sum', 'max', 'min')}({row})",
            f"sum(each & 3 for each in {row} if each > {self.name()})",
            f"{self.pick('any', 'all')}(each != {self.name()} for each in {row})",
            f"({self.name()} in {row})",
        ).join(("int(", ")"))

    def _of_deque(self, name):
        fewest = self.deques[name]
        if fewest:
            summary = f"{self.pick('sum', 'max', 'min')}({name})"
            return self.pick(f"{name}[0]", f"{name}[-1]", lambda: f"{name}[{self.index(fewest)}]", summary)
        end = f"{name}[{self.pick(0, -1)}]"
        return self.pick(
            f"len({name})", f"sum({name})", end if self.chance(self.risk) else f"({end} if {name} else 1)"
        )

    def number(self, depth=1):
        if depth < 1 or self.chance(0.55 if self.is_lean else 0.25):
            return self.leaf()
        a, b = self.number(depth - 1), self.leaf()
        return self.pick(
            *[f"({a} {sign} {b})" for sign in "+++--^^*|"],
            f"({a} + {self.rng.randint(1, 3)})",
            f"({a} >> 1)",
            f"({a} * 3 + {b})",
            f"{self.pick('min', 'max')}({a}, {b})",
            lambda: f"({a} if {self.test()} else {b})",
            lambda: self.pick(
                f"abs({a})", f"({a} {self.pick('//', '%')} ({b} & 3 | {int(not self.chance(self.risk))}))"
            ),
        )

    def test(self):
        a = self.leaf()
        return self.pick(
            f"{a} & 1",
            f"{a} & 2",
            f"{a} > {self.rng.randint(0, 2)}",
            f"{a} {self.pick('==', '!=')} {self.rng.randint(0, 2)}",
            lambda: f"{a} {self.pick('<', '>=', '==', '!=')} {self.leaf()}",
            lambda: f"{a} & 1 {self.pick('and', 'or')} {self.leaf()} > 1",
        )

    def within(self, element, value=None):
        value = value or self.number(1 if self.is_lean else self.pick(1, 1, 2))
        return (
            value
            if self.chance(self.risk / 2)
            else f"{self.pick('wrap', 'wrap', 'wrap', 'saturate')}({value}, {element})"
        )

    def word(self, table, nested=False):
        return table.name + "".join(f"[{self.index(length, nested)}]" for length in table.shape)

    def index(self, length, nested=False):
        """Mostly near a counter or near one end, so that accesses collide."""
        if self.counters and self.chance(0.6):
            return self._affine(self.recent(self.counters), length)
        if self.chance(0.25):
            return str(self.rng.choice([0, 1, -1, length - 1]) if length > 1 else 0)
        from_table = self.tables and not nested and self.chance(0.12 if self.is_lean else 0.3)
        value = self.word(self.rng.choice(self.tables), nested=True) if from_table else self.name()
        if self.chance(self.risk):
            return value
        mask = min(self.pick(1, 3, 3), (1 << length.bit_length() - 1) - 1)
        masked = f"{value} & {mask}"
        return self.pick(masked, f"-({masked})", f"{value} % {length}") if self.chance(0.3) else masked

    def _affine(self, counter, length):
        top, other = self.counters[counter] - 1, self.rng.choice(list(self.counters))
        forms = [(counter, 0, top)] * 4 + [(f"{counter} + {n}", n, top + n) for n in (1, 2)]
        forms += [(f"{counter} - {n}", -n, top - n) for n in (1, 1, 2, 3)]
        forms += [
            (f"{length - 1} - {counter}", length - 1 - top, length - 1),
            (f"{counter} >> 1", 0, top >> 1),
        ]
        forms += [(f"2 * {counter}", 0, 2 * top), (f"2 * {counter} + 1", 1, 2 * top + 1)]
        most = self.counters[other] - 1
        forms += [(f"{counter} + {other}", 0, top + most), (f"{counter} - {other}", -most, top)]
        forms += [(f"{counter} * {most + 1} + {other}", 0, top * (most + 1) + most)]
        fitting = [form for form in forms if -length <= form[1] and form[2] < length]
        if fitting and (self.is_lean or self.chance(0.85)):
            return self.rng.choice(fitting)[0]
        text = self.rng.choice(forms)[0]
        return text if self.chance(self.risk) else f"({text}) % {length}"
