"""One process of the IR as a MyHDL generator."""

from collections import Counter
from typing import Any

from hls.compiler.emit.myhdl.assignments import AssignmentWriter
from hls.compiler.emit.myhdl.atoms import BIT_SHAPE
from hls.compiler.emit.myhdl.lines import Branch, Line, Lines, Loop, Renderer
from hls.compiler.emit.myhdl.operands import Target, variable_target
from hls.compiler.emit.names import Names, comment_text
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.netlist import (
    Assign,
    Block,
    Drive,
    Edge,
    EnumType,
    For,
    If,
    Net,
    Process,
    Shape,
    operands,
)
from hls.compiler.transforms.share_variables import share_variables


def initial_value(shape: Shape, value: int = 0) -> str:
    """Everything wraps, as it does in HDL. The ranges have shown where that makes no difference."""
    if shape.is_bit:
        return str(bool(value))
    if shape.signed:
        return f"modbv({value}, min=-(2**{shape.bits - 1}), max=2**{shape.bits - 1})"
    return f"modbv({value})[{shape.bits}:]"


class ProcessWriter(AssignmentWriter):
    def __init__(
        self, process: Process, scope: Names, names: dict[Any, str], enums: dict[EnumType, dict[int, str]]
    ) -> None:
        super().__init__(Names(scope), names, enums)
        self.process = process
        self.name = names[process]
        self._counters: dict[tuple[str, int], str] = {}
        self._loop_depth = 0
        self.body = self._body()

    def source(self) -> list[str]:
        process = self.process
        edges = [self._edge(edge) for edge in (process.clock, process.reset) if edge]
        origin = f"From {comment_text(process.location.short)}" if process.location else "Wiring"
        return [
            f"    @always({', '.join(edges)})" if edges else "    @always_comb",
            f"    def {self.name}():",
            f'        """{origin}"""',
            *Renderer().render(self.body, depth=2),
        ]

    def _edge(self, edge: Edge) -> str:
        return f"{self.names[edge.net]}.{'posedge' if edge.rising else 'negedge'}"

    def _body(self) -> Lines:
        process, variables = self.process, {}
        homes = share_variables(process.body)
        chosen = {home: self.scope.claim(home.name) for home in dict.fromkeys(homes.values())}
        for var, home in homes.items():
            name = self.names[var] = chosen[home]
            variables[name] = self.shapes[var] = Shape.of(home.range)
        body = self._block(process.body)
        shapes = {**variables, **self.temporaries}
        declarations: Lines = [Line(f"{name} = {initial_value(shape)}") for name, shape in shapes.items()]
        if process.reset:
            active = f"{self.names[process.reset.net]} == {int(process.reset.rising)}"
            return [Branch(active, self._block(process.on_reset), declarations + body, chains=False)]
        is_wiring = not declarations and self._only_wires(body)
        looks_like_wiring = all(
            isinstance(line, Line) and ".next = " in line.text for line in declarations + body
        )
        if looks_like_wiring and not is_wiring and process.clock is None:
            body.append(Line("pass"))  # keeps MyHDL from writing continuous assignments
        return declarations + body

    def _only_wires(self, body: Lines) -> bool:
        steps = self.process.body
        whole = [
            s.target for s in steps if isinstance(s, Drive) and isinstance(s.target, Net) and not s.offset
        ]
        if len(whole) < len(steps) or max(Counter(whole).values()) > 1:
            return False
        uses_table = any(expr.op is Op.TABLE for expr in walk(e for step in steps for e in operands(step)))
        return not uses_table and all(isinstance(line, Line) for line in body)

    def _block(self, block: Block) -> Lines:
        outer, self.lines = self.lines, []
        for step in block:
            if isinstance(step, Assign):
                self.start_statement(self.names[step.var], step.location)
                self.assign(variable_target(self.names[step.var], self.shapes[step.var]), step.value)
            elif isinstance(step, Drive):
                self._drive(step)
            elif isinstance(step, If):
                self._branch(step)
            elif isinstance(step, For):
                self._loop(step)
        lines, self.lines = self.lines, outer
        return lines

    def _branch(self, step: If) -> None:
        then, otherwise, condition = self._block(step.then), self._block(step.otherwise), step.condition
        if not then:
            then, otherwise, condition = otherwise, [], ops.not_(condition)
        if then:
            self.start_statement("test", step.location)
            test = self.condition(condition)
            self.lines.append(Branch(test, then, otherwise))

    def _loop(self, step: For) -> None:
        key = (step.counter.name, self._loop_depth)
        if key not in self._counters:
            self._counters[key] = self.scope.claim(step.counter.name)
        name = self.names[step.counter] = self._counters[key]
        self._loop_depth += 1
        body = self._block(step.body)
        self._loop_depth -= 1
        self.lines.append(Loop(f"for {name} in range({step.counter.count}):", body))

    def _drive(self, step: Drive) -> None:
        name, shape = self.names[step.target], step.target.shape
        self.start_statement(name, step.location)
        left = f"{name}[{self.index(step.index)}].next" if step.index else f"{name}.next"
        enum = step.target.enum if isinstance(step.target, Net) else None
        if enum and enum in self.enums:
            self.assign_item(Target(left, shape), step.value, enum)
        elif step.offset is None or step.width == shape.bits > 1 and not shape.signed:
            self.assign(Target(left, shape), step.value)
        elif step.width == 1:
            self.assign(Target(f"{left}[{self.integer(step.offset)}]", BIT_SHAPE, is_whole=False), step.value)
        elif step.offset.is_const and not shape.signed:
            self.assign(
                Target(left + self.slice_at(step.offset, step.width), Shape(step.width), False), step.value
            )
        else:
            direct = self.is_atomic(step.value) and not step.value.is_const
            atom = self.tight(step.value) if direct else self.spill(step.value, Shape(step.width))
            self.write(
                Target(left + self.slice_at(step.offset, step.width), Shape(step.width), False), atom.code
            )
