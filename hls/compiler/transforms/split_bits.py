"""A vector that feeds itself is no loop if each bit is made only from others. It gets a net for each bit."""

import functools
from collections.abc import Iterable

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Assign, Block, Drive, For, If, Module, Net, Process, Shape, Var
from hls.compiler.ir.rewrite import rewrite, substitute
from hls.compiler.transforms.dead_code import remove_dead_code
from hls.lang.numbers import BIT

_BITWISE = {Op.AND: ops.and_, Op.OR: ops.or_, Op.XOR: ops.xor}
_CARRYING = {Op.ADD: ops.add, Op.SUB: ops.sub, Op.MUL: ops.mul}


def split_into_bits(module: Module, vectors: list[Net], loop: Iterable[object]) -> None:
    """Only the logic that drives the `loop` sees the bits. For the rest, they are joined again."""
    bits = {
        net: [Net(f"{net.name}_{n}", BIT, Shape.of(BIT), net.init >> n & 1) for n in range(net.shape.bits)]
        for net in vectors
    }
    members = set(loop)
    for process in module.processes:
        if not members.isdisjoint(process.drives):
            process.body = remove_dead_code(_Splitter(bits).block(_unrolled(process.body)))
    module.processes += [Process(f"{net.name}_wiring", [Drive(net, _joined(net, bits[net]))]) for net in bits]


def _joined(whole: Net | Var, bits: list[Net] | list[Var]) -> Expr:
    signed = whole.shape.signed if isinstance(whole, Net) else whole.range.signed
    return ops.assume(_number([ops.read(bit) for bit in bits], signed), whole.range)


def _number(bits: list[Expr], signed: bool = False) -> Expr:
    return ops.bits(ops.concat([(bit, 1) for bit in reversed(bits)]), 0, len(bits), signed)


def _unrolled(block: Block) -> Block:
    result: Block = []
    for step in block:
        if isinstance(step, For):
            for count in range(step.counter.count):
                counter = {ops.counter(step.counter): ops.const(count)}
                result += _unrolled(rewrite(step.body, lambda expr: expr, counter))
        elif isinstance(step, If):
            result.append(If(step.condition, _unrolled(step.then), _unrolled(step.otherwise), step.location))
        else:
            result.append(step)
    return result


class _Splitter:
    def __init__(self, nets: dict[Net, list[Net]]) -> None:
        self.nets = nets
        self.variables: dict[Var, list[Var]] = {}
        self.unread: set[Var] = set()
        self.done: dict[Expr, Expr] = {}
        self.bit = functools.cache(self._bit)

    def block(self, steps: Block) -> Block:
        result: Block = []
        for step in steps:
            if isinstance(step, If):
                condition = self.value(step.condition)
                result.append(If(condition, self.block(step.then), self.block(step.otherwise), step.location))
            elif isinstance(step, Assign):
                value = self.value(step.value)
                bits = enumerate(self._assigned(step.var))
                result += [Assign(bit, self.bit(value, n), step.location) for n, bit in bits]
            elif isinstance(step, Drive) and isinstance(step.target, Net) and step.target in self.nets:
                value, low = self.value(step.value), step.offset.detail if step.offset else 0
                nets = self.nets[step.target][low : low + step.width if step.offset else None]
                result += [Drive(net, self.bit(value, n), step.location) for n, net in enumerate(nets)]
            elif isinstance(step, Drive):
                index, value = step.index and self.value(step.index), self.value(step.value)
                result.append(Drive(step.target, value, step.location, index, step.offset, step.width))
        return result

    def _assigned(self, var: Var) -> list[Var]:
        """Each pass of a loop that was unrolled gets variables of its own."""
        if var not in self.unread:
            self.done = {} if var in self.variables else self.done
            self.variables[var] = [Var(f"{var.name}_{n}", BIT) for n in range(var.range.bits)]
            self.unread.add(var)
        return self.variables[var]

    def value(self, expr: Expr) -> Expr:
        self.unread.difference_update(part.detail for part in walk([expr]) if part.op is Op.READ)
        return substitute(expr, self._replace, self.done)

    def _replace(self, expr: Expr) -> Expr:
        if expr.op is Op.READ and (parts := self.nets.get(expr.detail) or self.variables.get(expr.detail)):
            return _joined(expr.detail, parts)
        if expr.core.op is Op.BITS:
            low, width, signed = expr.core.detail
            bits = [self.bit(expr.core.args[0], low + n) for n in range(width)]
            return ops.assume(_number(bits, signed), expr.range)
        return expr

    def _bit(self, expr: Expr, n: int) -> Expr:
        """Bit `n`, from only those bits of the operands that it depends on."""
        if n >= expr.range.bits and not expr.range.signed:
            return ops.ZERO
        op, args = expr.op, expr.args
        if op is Op.ASSUME:
            return self.bit(args[0], n)
        if op in _BITWISE:
            return _BITWISE[op](self.bit(args[0], n), self.bit(args[1], n))
        if op in _CARRYING:
            a, b = (_number([self.bit(arg, below) for below in range(n + 1)]) for arg in args)
            return ops.bits(_CARRYING[op](a, b), n, 1)
        if op is Op.MUX:
            return ops.mux(args[0], self.bit(args[1], n), self.bit(args[2], n))
        if op is Op.SHL and args[1].is_const:
            return self.bit(args[0], n - args[1].detail) if n >= args[1].detail else ops.ZERO
        if op is Op.BITS:
            return self.bit(args[0], expr.detail[0] + min(n, expr.detail[1] - 1))
        if op is Op.CONCAT:
            for part, width in zip(reversed(args), reversed(expr.detail), strict=True):
                if n < width:
                    return self.bit(part, n)
                n -= width
        return ops.bits(expr, n, 1)
