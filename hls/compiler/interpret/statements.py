"""The statements of a process as lines of Python."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from hls.compiler.interpret.coverage import Coverage
from hls.compiler.interpret.expressions import Code, ExpressionWriter, cut, in_bounds, limits, literal
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Assign, Block, Drive, For, If, Memory, Net, Shape, operands

FEWEST_CASES = 8  # of a chain of `==` that is searched by halves


class StatementWriter:
    """Every net is a local variable `v7`, and every memory a list.

    A clocked process writes `v7_next`, which for a memory is a dict of the words that change.
    """

    def __init__(self, joined: Mapping[Net, Net], coverage: Coverage | None) -> None:
        self.joined, self.coverage = joined, coverage
        self.names: dict[Any, str] = {}
        self.lines: list[str] = []
        self.clocked = False
        self.second_port: set[Memory] = set()  # the RAMs for which this process writes `v7_second` instead
        self._indent = ""
        self._held = 0

    def name(self, thing: Any) -> str:
        return self.names.setdefault(self.joined.get(thing, thing), f"v{len(self.names)}")

    def line(self, text: str) -> None:
        self.lines.append(self._indent + text)

    @contextmanager
    def under(self, header: str) -> Iterator[None]:
        self.line(f"{header}:")
        count, self._indent = len(self.lines), self._indent + " "
        yield
        if len(self.lines) == count:
            self.line("pass")
        self._indent = self._indent[:-1]

    def block(self, block: Block) -> None:
        for step in block:
            self._held = 0
            if isinstance(step, Assign):
                shape = Shape.of(step.var.range)
                value = cut(self._expressions(step).value(step.value), shape.bits, shape.signed)
                self.line(f"{self.name(step.var)} = {value.text}")
            elif isinstance(step, Drive):
                self._drive(step)
            elif isinstance(step, If):
                self._branch(step)
            elif isinstance(step, For):
                with self.under(f"for {self.name(step.counter)} in range({step.counter.count})"):
                    self.block(step.body)

    def _hold(self, text: str) -> str:
        self._held += 1
        self.line(f"t{self._held} = {text}")
        return f"t{self._held}"

    def _expressions(self, step: Assign | Drive | If) -> ExpressionWriter:
        writer = ExpressionWriter(operands(step), self.name, self._hold)
        if self.coverage and not isinstance(step, If):
            choices = [node for node in writer.nodes if node.op is Op.MUX]
            if len(choices) == 1 and (marks := self.coverage.marks_for_choice(step.location)):
                writer.marks[choices[0]] = marks
        return writer

    def _drive(self, step: Drive) -> None:
        writer, shape, name = self._expressions(step), step.target.shape, self.name(step.target)
        value, guard = writer.value(step.value), ""
        later = "second" if step.target in self.second_port else "next"
        target = before = f"{name}_{later}" if self.clocked else name
        if isinstance(step.target, Memory):
            assert step.index
            index = writer.tight(step.index)
            outside = index.lo < 0 or index.hi >= step.target.depth
            index = writer.named(index) if outside or step.offset else index
            guard = f"if {in_bounds(index, step.target.depth)}: " if outside else ""
            word = f"{name}[{index.text}]"
            before = f"{target}.get({index.text}, {word})" if self.clocked else word
            target = f"{target}[{index.text}]"
        if step.offset:
            low, mask = writer.named(writer.amount(step.offset)), literal((1 << step.width) - 1)
            text = f"({before} & ~({mask} << {low.text}) | {cut(value, step.width).text} << {low.text})"
            lo, hi = limits(max(shape.bits, low.hi + step.width + shape.signed), shape.signed)
            value = Code(text, lo, hi)
        self.line(f"{guard}{target} = {cut(value, shape.bits, shape.signed).text}")

    def _branch(self, step: If) -> None:
        chain = [step]
        while len(rest := chain[-1].otherwise) == 1 and isinstance(rest[0], If):
            chain.append(rest[0])
        if not self.coverage and len(cases := _cases(chain)) >= FEWEST_CASES:
            subject = self.name(step.condition.args[0].core.detail)
            with self.under(f"if {subject} in {{{', '.join(map(literal, cases))}}}"):
                self._search(subject, sorted(cases.items(), key=lambda case: case[0]))
            with self.under("else"):
                self.block(chain[len(cases) - 1].otherwise)
            return
        tests = [self._expressions(link).condition(link.condition).text for link in chain]
        passed_over = ""
        for link, test in zip(chain, tests, strict=True):
            marks = self.coverage.marks_for_branch(link) if self.coverage else None
            with self.under(f"{'if' if link is step else 'elif'} {passed_over}{test}"):
                if marks:
                    self.line(marks[0])
                self.block(link.then)
            passed_over = f"{marks[1]} or " if marks else ""
        if rest or marks:
            with self.under("else"):
                if marks:
                    self.line(marks[1])
                self.block(rest)

    def _search(self, subject: str, cases: list[tuple[int, Block]]) -> None:
        if len(cases) == 1:
            return self.block(cases[0][1])
        half = len(cases) // 2
        with self.under(f"if {subject} < {literal(cases[half][0])}"):
            self._search(subject, cases[:half])
        with self.under("else"):
            self._search(subject, cases[half:])


def _cases(chain: list[If]) -> dict[int, Block]:
    """The first branches of a chain, as long as they compare one signal with different constants."""
    cases: dict[int, Block] = {}
    subject: Expr | None = None
    for link in chain:
        if link.condition.op is not Op.EQ:
            break
        left, right = (arg.core for arg in link.condition.args)
        subject = subject or left
        if left is not subject or left.op is not Op.READ or not right.is_const or right.detail in cases:
            break
        cases[right.detail] = link.then
    return cases
