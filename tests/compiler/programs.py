"""Takes a kernel through the passes one at a time, and runs programs as they stand between them."""

import contextlib
import operator
import random
from collections import defaultdict

from hls.compiler.delays import FAMILIES
from hls.compiler.frontend.kernels.function import read_kernel
from hls.compiler.frontend.kernels.plan import Keeps, Plan
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.program import EndPacket, Load, Loop, Origins, Receive, Send, Store, register
from hls.compiler.kernel_flow import Options, compile_program, transformed
from hls.compiler.schedule.search import Target


def target(megahertz=100, **more):
    return Target(FAMILIES["xc7"], megahertz * 1e6, **more)


def read(kernel):
    return read_kernel(kernel, Plan(Keeps.NEEDED, bounded=False), {})


def across(name, kernel, packet=8, **options):
    """The program before and after one pass. Both must send the same beats."""
    before = read(kernel)
    for passed, after in transformed(before, Options(target(), **options)):
        if passed == name:
            assert_same_beats(before, after, packet)
            return before, after
        before = after
    raise KeyError(name)


def assert_same_beats(before, after, packet=8):
    wanted = beats_from(before, packet)
    assert len(set(wanted)) > 1
    assert beats_from(after, packet) == wanted


def steps(program, kind):
    return [step for step in program.steps if isinstance(step, kind)]


def own_loops(program):
    """Those that the user wrote."""
    return [loop for loop in steps(program, Loop) if loop.sources[-1].what == "loop"]


def schedule_of(kernel, megahertz=100, **more):
    """That of the user's last innermost loop, or else of the whole call."""
    compiled = compile_program(read(kernel), Options(target(megahertz, **more)))
    pipelines = [each for region, each in compiled.schedules.of.items() if region.loop]
    return [each for each in pipelines if each.region.loop.sources[-1].what in ("loop", "call")][-1]


def inputs(**types):
    return [ops.read(register(name, values)) for name, values in types.items()]


def rewritten(make_rewrite, *roots):
    """The roots after a rewrite of expressions, which must keep their values at the corners and between."""
    new = list(map(make_rewrite(list(roots), Origins()), roots))
    nets, draw = [node.detail for node in walk(roots) if node.op is Op.READ], random.Random(0)
    for _ in range(200):
        ranges = {net: (net.range.lo, net.range.hi) for net in nets}
        values = {net: draw.choice([*ends, draw.randint(*ends)]) for net, ends in ranges.items()}
        assert [value_of(root, values) for root in new] == [value_of(root, values) for root in roots]
    return new


def count(op, *roots):
    return sum(node.op is op for node in walk(roots))


# What is worked out on a path that is not taken may be nonsense, such as a division by zero.
_MEANING = {
    **{op: getattr(operator, op.name.lower()) for op in (Op.ADD, Op.SUB, Op.MUL, Op.XOR)},
    **{op: getattr(operator, op.name.lower()) for op in (Op.LT, Op.LE, Op.EQ, Op.NE)},
    Op.AND: operator.and_,
    Op.OR: operator.or_,
    Op.NOT: operator.not_,
    Op.DIV: lambda a, b: b and a // b,
    Op.MOD: lambda a, b: b and a % b,
    Op.SHL: lambda a, b: a << max(b, 0),
    Op.SHR: lambda a, b: a >> max(b, 0),
    Op.MUX: lambda condition, a, b: a if condition else b,
    Op.ASSUME: lambda a: a,
    Op.SUM_OF_PRODUCTS: lambda *args: sum(map(operator.mul, args[::2], args[1::2])),
}


def value_of(expr, nets):
    values = {}
    for node in walk([expr]):
        values[node] = int(_apply(node, [values[arg] for arg in node.args], nets))
    return values[expr]


def _apply(node, args, nets):
    match node.op:
        case Op.CONST:
            return node.detail
        case Op.READ:
            return nets[node.detail]
        case Op.TABLE:
            return node.detail.values[args[0] % len(node.detail.values)]
        case Op.BITS:
            low, width, signed = node.detail
            half = signed << width - 1
            return ((args[0] >> low) + half) % (1 << width) - half
        case Op.CONCAT:
            parts = (
                f"{part % (1 << width):0{width}b}" for part, width in zip(args, node.detail, strict=True)
            )
            return int("".join(parts), 2)
    return _MEANING[node.op](*args)


def beats_from(program, packet, packets=6):
    """What it sends for seeded input in packets of that many beats, each as its values and then `last`."""
    machine = _Machine(program, packet, packet * packets)
    with contextlib.suppress(EOFError):
        machine.run([*program.setup, program.calls])
        raise AssertionError("the program has stopped taking calls")
    return machine.sent


class _Machine:
    def __init__(self, program, packet, beats):
        self.packet, self.beats, self.taken, self.sent = packet, beats, 0, []
        self.nets = defaultdict(int)
        self.words = {array: list(array.initial or [0] * array.length) for array in program.arrays}

    def value(self, expr):
        return value_of(expr, self.nets)

    def run(self, body):
        for step in body:
            match step:
                case Load():
                    self.nets[step.word] = self.words[step.array][self.value(step.index) % step.array.length]
                case Loop():
                    self.loop(step)
                case _ if not self.value(step.when):
                    pass
                case Store():
                    self.words[step.array][self.value(step.index)] = self.value(step.value)
                case Receive():
                    self.receive(step)
                case Send():
                    self.sent.append((*map(self.value, step.values), self.value(step.last or ops.ZERO)))
                case EndPacket() if self.sent:
                    self.sent[-1] = (*self.sent[-1][:-1], 1)

    def receive(self, step):
        if self.taken == self.beats:
            raise EOFError
        for net, lane in step.words.items():
            self.nets[net] = random.Random(f"{self.taken} {lane}").randint(net.range.lo, net.range.hi)
        self.nets[step.last] = (self.taken + 1) % self.packet == 0
        self.taken += step.consumes

    def loop(self, loop):
        values = {each: self.value(each.initial) for each in loop.carried if each.initial}
        going = self.value(loop.when)
        while going:
            self.nets |= {each.net: value for each, value in values.items() if each.initial}
            self.run(loop.body)
            values = {each: self.value(each.next) for each in loop.carried}
            going = self.value(loop.again) and not self.value(loop.abort)
        self.nets |= {each.final: value for each, value in values.items() if each.final}
