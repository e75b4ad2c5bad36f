"""One process of the IR as statements, with the variables that they need."""

from collections import ChainMap, Counter
from collections.abc import Callable

from hls.compiler.emit.hdl.code import Branch, Code, Lines, Loop, Place, Set
from hls.compiler.emit.hdl.dialect import Dialect
from hls.compiler.emit.hdl.expressions import SUMS, ExpressionWriter
from hls.compiler.emit.module_source import EnumEscapes, ModuleSource, table_shape
from hls.compiler.emit.names import PURPOSES, Names, comment_text
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Assign, Block, Drive, EnumType, For, If, Net, Process, Shape
from hls.compiler.transforms.share_variables import share_variables
from hls.support.errors import Location

WIDEST_CASE = 31  # bits, for VHDL's integers


class ProcessWriter(ExpressionWriter):
    def __init__(
        self, process: Process, source: ModuleSource, dialect: Dialect, typed: set[EnumType]
    ) -> None:
        super().__init__(dialect, ChainMap({}, source.names), source.items, typed)
        self.process, self.name, self.scope = process, source.names[process], Names(source.scope)
        self.variables: dict[str, Shape] = {}
        self.counters: dict[tuple[str, int], str] = {}
        self.lines: Lines = []
        self.location: Location | None = None
        self._spilled: ChainMap[tuple[Expr, Shape], Place] = ChainMap()
        self._pool: dict[tuple[str, Shape], list[str]] = {}
        self._in_use: Counter[tuple[str, Shape]] = Counter()
        self._loop_depth = 0
        unset = self._declare_variables()
        self.on_reset, body = self._block(process.on_reset), self._block(process.body)
        self.body = [*self._defaults(unset, body), *body]
        self.read |= {edge.net: -1 for edge in (process.clock, process.reset) if edge}

    def _declare_variables(self) -> set[str]:
        """Gives those that some path reads before it writes them."""
        homes = share_variables(self.process.body)
        chosen = {home: self.scope.claim(home.name) for home in dict.fromkeys(homes.values())}
        for var, home in homes.items():
            self.names[var] = chosen[home]
            self.variables[chosen[home]] = self.shapes[var] = Shape.of(home.range)
        return {name for home, name in chosen.items() if home.needs_default}

    def _defaults(self, unset: set[str], body: Lines) -> Lines:
        """Without one, a variable would be a register or a latch."""
        if not self.process.clock:
            unset |= self.variables.keys() - _always_set(body)
        zero = self.dialect.assigned
        return [Set(name, zero(0, shape), True) for name, shape in self.variables.items() if name in unset]

    @property
    def is_wiring(self) -> bool:
        """It only gives whole signals one value each, and so needs no process around it."""
        steps = self.process.body
        nets = {
            s.target for s in steps if isinstance(s, Drive) and isinstance(s.target, Net) and not s.offset
        }
        is_plain = len(nets) == len(steps) and not (self.process.clock or self.variables)
        return is_plain and all(isinstance(line, Set) or is_choice(line) for line in self.body)

    # Statements

    def _block(self, block: Block) -> Lines:
        outer, self.lines = self.lines, []
        for step in block:
            if isinstance(step, Assign):
                self._start(step.location)
                name = self.names[step.var]
                self.assign(Place.whole(name, self.shapes[step.var], name), step.value)
            elif isinstance(step, Drive):
                self._drive(step)
            elif isinstance(step, If):
                self._branch(step)
            elif isinstance(step, For):
                self._loop(step)
        lines, self.lines = self.lines, outer
        return lines

    def _start(self, location: Location | None) -> None:
        """A temporary lasts for one statement, and the next may use it again."""
        self.location, self._spilled, self._in_use = location, ChainMap(), Counter()

    def _branch(self, step: If) -> None:
        then, otherwise, condition = self._block(step.then), self._block(step.otherwise), step.condition
        if not then:
            then, otherwise, condition = otherwise, [], ops.not_(condition)
        if then:
            self._start(step.location)
            self.lines.append(Branch(self.condition(condition), then, otherwise, self._case(condition)))

    def _case(self, condition: Expr) -> tuple[str, str] | None:
        core = condition.core
        if core.op is not Op.EQ or core.args[0].core.op is not Op.READ or not core.args[1].is_const:
            return None
        subject, constant = core.args
        if (enum := self._enum_of(subject)) and self.is_item(constant, enum):
            return self.item(subject, enum), self.item(constant, enum)
        place = self.held(subject.core)
        if place.shape.signed or not 1 < place.shape.bits <= WIDEST_CASE:
            return None
        return self.dialect.integer(self.taken(place)), self.dialect.beside(constant.detail, place.shape).text

    def _loop(self, step: For) -> None:
        key = (step.counter.name, self._loop_depth)
        if key not in self.counters:
            self.counters[key] = self.scope.claim(step.counter.name)
        name = self.names[step.counter] = self.counters[key]
        self._loop_depth += 1
        body = self._block(step.body)
        self._loop_depth -= 1
        self.lines.append(Loop(name, step.counter.count, body))

    def _drive(self, step: Drive) -> None:
        self._start(step.location)
        target = step.target
        place = (
            self.word(target, step.index)
            if step.index
            else Place.whole(self.names[target], target.shape, target)
        )
        if step.offset is not None:
            terms, constant = self.lanes(step.offset)
            part = place.cut(constant, step.width)
            place = Place(part.base, part.declared, target, part.shape, part.low, terms)
        self.assign(place, step.value)

    # Assignments

    def assign(self, target: Place, value: Expr) -> None:
        core, left = value.core, self.dialect.part(target)
        shape, enum = left.shape, getattr(target.owner, "enum", None)

        def write(code: Code, stands_alone: bool = False) -> None:
            if self.dialect.has_types and not (shape.is_bit or enum in self.typed):
                code = self.dialect.cast(code, shape.signed)
            self.lines.append(
                Set(left.text, code, isinstance(target.owner, str), self.location, stands_alone)
            )

        if core.op is Op.READ and core.detail in self.shapes and self.names[core.detail] == target.owner:
            return None  # they share one variable
        if enum and target.is_whole and self.is_item(value, enum):
            return write(Code(self.item(value, enum), shape))
        if core.op is Op.MUX and not self.spilled(value):
            return self._choose(
                core.args[0], *(lambda s=side: self.assign(target, s) for side in core.args[1:])
            )
        if enum in self.typed:
            if not value.is_bit or value.is_const:
                raise EnumEscapes(enum)
            return self._choose(
                value, *(lambda s=side: self.assign(target, s) for side in (ops.ONE, ops.ZERO))
            )
        if core.is_const:
            return write(self.dialect.assigned(shape.range.wrap(core.detail), shape))
        if self.spilled(value):
            return write(self.sized(value, shape.bits, shape.signed))
        if core.op is Op.BITS and not core.detail[0] and shape.bits <= core.detail[1]:
            return self.assign(target, core.args[0])  # the target does the wrapping
        if (
            core.op in (*SUMS, Op.MUL)
            and shape.bits > 1
            and (shape.bits <= value.range.bits or _multiplies(core))
        ):
            return write(self.sum(value, shape.bits, shape.signed, with_products=True), _multiplies(core))
        if core.op in (Op.SHR, Op.DIV, Op.MOD, Op.TABLE, Op.SHL, Op.COUNTER, Op.BITS):
            if (own := self._own_shape(core, shape)) != shape:
                return write(self.fitted(self.spill(value, own), shape.bits))
        if core.op is Op.SHR:
            shifted = self.typed_as(core.args[0], Shape(shape.bits, core.args[0].range.signed))
            return write(self.dialect.shifted(Op.SHR, shifted, self.index(core.args[1])), stands_alone=True)
        if core.op in (Op.DIV, Op.MOD):
            return self._divide(core, shape, write)
        if core.op is Op.TABLE:
            return write(self.entry(core, table_shape(core.detail)))
        if core.op is Op.BITS and shape.bits > core.detail[1] and not self.place(value):
            own = Shape(*core.detail[1:])
            return write(self.fitted(self.spill(ops.bits(core.args[0], *core.detail), own), shape.bits))
        write(self.sized(value, shape.bits, shape.signed))

    @staticmethod
    def _own_shape(operation: Expr, target: Shape) -> Shape:
        """That of the target, if the operation can be done in it."""
        if operation.op is Op.TABLE:
            own = table_shape(operation.detail)
            return target if own.bits == target.bits else own
        exact = {Op.SHR: operation.args[:1], Op.DIV: operation.args, Op.MOD: operation.args}.get(
            operation.op, ()
        )
        if operation.op is Op.BITS or (operation.op is Op.SHL and operation.args[1].is_const):
            return target
        bits = max([2, *(arg.range.bits for arg in exact)])
        return target if target.bits >= bits else Shape(bits, operation.range.signed)

    def _divide(self, division: Expr, shape: Shape, write: Callable[[Code, bool], None]) -> None:
        unsigned, symbol = Shape(shape.bits), self.dialect.operators[division.op]

        def divide() -> None:
            a, b = (self.typed_as(arg, unsigned) for arg in division.args)
            write(Code(f"{a.within()} {symbol} {b.within()}", unsigned, symbol), True)

        if division.args[1].is_const:
            return divide()
        # Python never gets here with zero, but a simulator may in passing, and would give X or stop.
        divisor = self.typed_as(division.args[1], unsigned)
        test = self.dialect.related(Op.NE, divisor.within(), self.dialect.beside(0, unsigned).text)
        zero = self._nested(lambda: write(self.dialect.literal(0, shape), False))
        self.lines.append(Branch(test, self._nested(divide), zero))

    def _choose(self, condition: Expr, *sides: Callable[[], None]) -> None:
        test, (then, otherwise) = self.condition(condition), map(self._nested, sides)
        if then:
            self.lines.append(Branch(test, then, otherwise, self._case(condition)))
        elif otherwise:
            self.lines.append(Branch(self.condition(condition, holds=False), otherwise))

    def _nested(self, write: Callable[[], None]) -> Lines:
        outer, self.lines = (self.lines, self._spilled), []
        self._spilled = self._spilled.new_child()
        write()
        inner, (self.lines, self._spilled) = self.lines, outer
        return inner

    # Temporaries

    def spill(self, expr: Expr, shape: Shape) -> Place:
        if (expr, shape) not in self._spilled:
            key = (PURPOSES.get(expr.core.op, "bits"), shape)
            pool = self._pool.setdefault(key, [])
            if self._in_use[key] == len(pool):
                pool.append(self.scope.claim(key[0]))
                self.variables[pool[-1]] = shape
            name = pool[self._in_use[key]]
            self._in_use[key] += 1
            self.assign(place := Place.whole(name, shape, name), expr)
            self._spilled[expr, shape] = place
        return self._spilled[expr, shape]

    def spilled(self, expr: Expr) -> Place | None:
        return self._spilled.get((expr, Shape.of(expr.range)))


def _multiplies(expr: Expr) -> bool:
    return expr.core.op is Op.MUL or (expr.core.op in SUMS and any(map(_multiplies, expr.core.args)))


def is_choice(line: Set | Branch | Loop) -> bool:
    """Whether it gives one target one of two plain values."""
    if not isinstance(line, Branch) or len(line.then) != 1 or len(line.otherwise) != 1:
        return False
    a, b = line.then[0], line.otherwise[0]
    return (
        isinstance(a, Set)
        and isinstance(b, Set)
        and a.target == b.target
        and not (a.stands_alone or b.stands_alone)
    )


def _always_set(lines: Lines) -> set[str]:
    found: set[str] = set()
    for line in lines:
        if isinstance(line, Branch):
            found |= _always_set(line.then) & _always_set(line.otherwise)
        else:
            found |= {line.target} if isinstance(line, Set) else _always_set(line.body)
    return found


def write_processes(source: ModuleSource, dialect: Dialect) -> tuple[list[ProcessWriter], set[EnumType]]:
    """With the enums that are types of their own. One that is used as a number anywhere is none."""
    typed = set(source.private_enums) if dialect.has_types else set()
    while True:
        try:
            return [ProcessWriter(process, source, dialect, typed) for process in source.processes], typed
        except EnumEscapes as escape:
            typed.remove(escape.enum)


class Places:
    """The comments that name the Python's lines. Each is written where it changes."""

    def __init__(self, mark: str) -> None:
        self.mark, self._last = mark, ""

    def of(self, location: Location | None) -> str:
        place, last = comment_text(location.short) if location else self._last, self._last
        self._last = place
        return f"  {self.mark} {place}" if place != last else ""

    def heading(self, process: Process) -> str:
        self._last = ""
        return (
            f"{self.mark} {f'From {comment_text(process.location.short)}' if process.location else 'Wiring'}"
        )
