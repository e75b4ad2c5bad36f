"""What reaches an output, signal by signal and bit by bit."""

from collections.abc import Iterable, Iterator
from typing import Any

from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Assign, Block, Drive, For, If, Memory, Module, Net, Process, Var, operands
from hls.compiler.ir.ops import MAX_SHIFT
from hls.compiler.transforms.dead_code import remove_dead_code

ALL = -1  # a mask of bits. One that is negative goes on without end, as a sign does.
Masks = dict[Any, int]  # for each signal, variable, expression and statement: the bits that matter


def remove_unused(module: Module) -> None:
    """Drops the logic and the registers that no output depends on."""
    used = _reached(module, by_bit=False)
    for process in module.processes:
        if any(target not in used for target in process.drives):
            process.body, process.on_reset = (
                remove_dead_code(block, lambda drive: drive.target in used)
                for block in (process.body, process.on_reset)
            )
    module.processes = [process for process in module.processes if process.body or process.on_reset]


def used_bits(module: Module) -> Masks:
    return _reached(module, by_bit=True)


def used_bits_in(block: Block) -> Masks:
    """Where all that the block drives is used."""
    sources: dict[Any, list[Any]] = {}
    _link(block, None, sources)
    return _spread([item for item in sources if isinstance(item, (Net, Memory))], sources, by_bit=True)


def _reached(module: Module, by_bit: bool) -> Masks:
    sources: dict[Any, list[Any]] = {}
    for process in module.processes:
        sources[process] = [edge.net for edge in (process.clock, process.reset) if edge]
        _link(process.on_reset + process.body, process, sources)
    named = [piece for code in module.black_boxes for piece in code.pieces if not isinstance(piece, str)]
    return _spread([*(port.net for port in module.ports), *named], sources, by_bit)


def _link(block: Block, around: If | Process | None, sources: dict[Any, list[Any]]) -> None:
    """A target depends on the statements that assign it, and a statement on the branch that it is in."""
    for step in block:
        if isinstance(step, For):
            _link(step.body, around, sources)
            continue
        sources[step] = [around] if around else []
        if isinstance(step, If):
            _link(step.then + step.otherwise, step, sources)
        elif isinstance(step, (Assign, Drive)):
            sources.setdefault(step.var if isinstance(step, Assign) else step.target, []).append(step)


def _spread(roots: Iterable[Any], sources: dict[Any, list[Any]], by_bit: bool) -> Masks:
    masks: Masks = {}
    waiting = [(root, ALL) for root in roots]
    while waiting:
        item, mask = waiting.pop()
        if isinstance(item, (Net, Memory)):
            mask = _within(mask, item.shape.bits, item.shape.signed)
        if mask & ~masks.get(item, 0):
            mask = masks[item] = mask | masks.get(item, 0)
            waiting += (
                (source, bits if by_bit else ALL)
                for source, bits in _needs(item, mask if by_bit else ALL, sources)
            )
    return masks


def _within(mask: int, width: int, signed: bool) -> int:
    """Above its width, a value is all zeros or copies of its sign."""
    return mask & (1 << width) - 1 | (1 << width - 1 if signed and mask >> width else 0)


def _needs(item: Any, mask: int, sources: dict[Any, list[Any]]) -> Iterator[tuple[Any, int]]:
    if isinstance(item, Expr):
        yield from _operand_bits(item, mask)
    elif isinstance(item, (Net, Memory, Var)):
        for step in sources.get(item, ()):
            if isinstance(step, Drive) and step.offset:
                whole = (1 << step.width) - 1
                yield step, mask >> step.offset.detail & whole if step.offset.is_const else whole
            else:
                yield step, mask
    else:
        yield from ((source, ALL) for source in sources[item])
        for position, expr in enumerate(operands(item)):
            yield expr, mask if position == 0 and not isinstance(item, If) else ALL


def _may_be_set(expr: Expr) -> int:
    return expr.detail if expr.is_const else ALL if expr.range.signed else (1 << expr.range.bits) - 1


def _operand_bits(expr: Expr, mask: int) -> Iterator[tuple[Any, int]]:
    op, args = expr.op, expr.args
    up_to_top = ALL if mask < 0 else (1 << mask.bit_length()) - 1
    masks = [ALL] * len(args)
    if op in (Op.READ, Op.LOAD):
        yield expr.detail, mask
    elif op is Op.AND:
        masks = [mask & _may_be_set(other) for other in reversed(args)]
    elif op in (Op.OR, Op.XOR):
        masks = [mask, mask]
    elif op in (Op.ADD, Op.SUB, Op.MUL):
        masks = [up_to_top, up_to_top]
    elif op is Op.MUX:
        masks = [ALL, mask, mask]
    elif op is Op.SHL:
        masks[0] = mask >> args[1].detail if args[1].is_const else up_to_top
    elif op is Op.SHR and args[1].range.hi < MAX_SHIFT:
        masks[0] = up_to_top << args[1].range.hi | (1 << args[1].range.hi) - 1
    elif op is Op.ASSUME:
        masks[0] = (1 << expr.range.bits) - 1
    elif op is Op.BITS:
        low, width, signed = expr.detail
        masks[0] = _within(mask, width, signed) << low
    elif op is Op.CONCAT:
        for position in reversed(range(len(args))):
            masks[position], mask = _within(mask, expr.detail[position], False), mask >> expr.detail[position]
    yield from zip(args, masks, strict=True)
