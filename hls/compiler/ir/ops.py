"""The range analysis: each constructor folds what it can, and bounds the rest."""

from collections.abc import Callable, Sequence

from hls.compiler.ir.expr import Expr, Op, make
from hls.compiler.ir.netlist import Counter, Memory, Net, Table, Var
from hls.lang.numbers import BIT, MAX_BITS, Range
from hls.support.errors import HlsError

MAX_SHIFT = 4096


def const(value: int) -> Expr:
    return make(Op.CONST, (), Range(value, value))


ZERO, ONE = const(0), const(1)


def read(source: Net | Var) -> Expr:
    return make(Op.READ, (), source.range, source)


def counter(loop: Counter) -> Expr:
    return make(Op.COUNTER, (), Range.below(loop.count), loop)


def load(memory: Memory, index: Expr) -> Expr:
    return make(Op.LOAD, (index,), memory.range, memory)


def table(rom: Table, index: Expr) -> Expr:
    reachable = rom.values[max(0, index.range.lo) : index.range.hi + 1] or (0,)
    return make(Op.TABLE, (index,), Range(min(reachable), max(reachable)), rom)


def assume(value: Expr, known: Range) -> Expr:
    narrowed = value.range.overlap(known)
    if narrowed is None:  # the path is never taken
        return const(known.lo)
    return value if narrowed == value.range else make(Op.ASSUME, (value.core,), narrowed)


def add(a: Expr, b: Expr) -> Expr:
    if a.is_const:
        a, b = b, a
    if b is ZERO:
        return a
    if b.is_const and a.op is Op.ADD and a.args[1].is_const:
        return add(a.args[0], const(a.args[1].detail + b.detail))
    return make(Op.ADD, (a, b), a.range + b.range)


def sub(a: Expr, b: Expr) -> Expr:
    if b.is_const:
        return add(a, const(-b.detail))
    return ZERO if a.core is b.core else make(Op.SUB, (a, b), a.range - b.range)


def neg(a: Expr) -> Expr:
    return a.args[1] if a.op is Op.SUB and a.args[0] is ZERO else sub(ZERO, a)


def mul(a: Expr, b: Expr) -> Expr:
    if a.is_const:
        a, b = b, a
    if b.is_const and b.detail > 0 and b.detail.bit_count() == 1:
        return shl(a, const(b.detail.bit_length() - 1))
    if b.is_const and b.detail == -1:
        return neg(a)
    product = a.range * b.range
    if product.bits > MAX_BITS:
        raise HlsError(f"this product needs more than {MAX_BITS:,} bits", hint="Narrow its operands first.")
    if a.core is b.core and product.lo < 0:
        product = Range(0, product.hi)
    return make(Op.MUL, (a, b), product)


def sum_of_products(pairs: Sequence[tuple[Expr, Expr]]) -> Expr:
    if len(pairs) == 1:
        return mul(*pairs[0])
    total = sum((mul(a, b).range for a, b in pairs), Range(0, 0))
    return make(Op.SUM_OF_PRODUCTS, tuple(operand for pair in pairs for operand in pair), total)


def pairs_of(product: Expr) -> list[tuple[Expr, Expr]]:
    return list(zip(product.args[::2], product.args[1::2], strict=True))


def _divisor(b: Expr) -> Expr:
    if b is ZERO:
        raise HlsError("this always divides by zero")
    return b


def _unsigned_div(a: Expr, b: Expr) -> Expr:
    return make(Op.DIV, (a, b), Range(a.range.lo // max(1, b.range.hi), a.range.hi // max(1, b.range.lo)))


def _is_power_of_two(b: Expr) -> bool:
    return b.is_const and b.detail > 0 and b.detail.bit_count() == 1


def floordiv(a: Expr, b: Expr) -> Expr:
    """Rounds down, as Python does. HDL rounds towards zero, so only magnitudes are divided."""
    if _is_power_of_two(_divisor(b)):
        return shr(a, const(b.detail.bit_length() - 1))
    if b.range.lo < 0:
        return floordiv(mux(lt(b, ZERO), neg(a), a), absolute(b))
    if a.range.lo >= 0:
        return _unsigned_div(a, b)
    # For a < 0, a // b is ~(~a // b).
    negative = lt(a, ZERO)
    magnitude = assume(mux(negative, invert(a), a), Range(0, max(a.range.hi, ~a.range.lo)))
    quotient = _unsigned_div(magnitude, b)
    corners = [x // max(1, y) for x in (a.range.lo, a.range.hi) for y in (b.range.lo, b.range.hi)]
    return assume(mux(negative, invert(quotient), quotient), Range(min(corners), max(corners)))


def mod(a: Expr, b: Expr) -> Expr:
    """Takes the divisor's sign, as Python does."""
    if _is_power_of_two(_divisor(b)):
        return ZERO if b is ONE else bits(a, 0, b.detail.bit_length() - 1)
    if b.range.lo < 0:
        negative = lt(b, ZERO)
        rest = mod(mux(negative, neg(a), a), absolute(b))
        return assume(mux(negative, neg(rest), rest), Range(b.range.lo + 1, max(0, b.range.hi - 1)))
    if b.is_const and (a.range.hi // b.detail - a.range.lo // b.detail) <= 1:
        # A counter that steps past its end needs a comparison, not a divider.
        a = sub(a, const(a.range.lo // b.detail * b.detail))
        return assume(mux(lt(a, b), a, sub(a, b)), Range.below(b.detail))
    if a.range.lo >= 0:
        return make(Op.MOD, (a, b), Range(0, min(a.range.hi, b.range.hi - 1)))
    negative = lt(a, ZERO)
    rest = mod(assume(mux(negative, invert(a), a), Range(0, max(a.range.hi, ~a.range.lo))), b)
    return assume(mux(negative, sub(sub(b, ONE), rest), rest), Range.below(b.range.hi))


def power(base: Expr, exponent: Expr) -> Expr:
    if _is_power_of_two(base) and exponent.range.lo >= 0:
        return shl(ONE, mul(exponent, const(base.detail.bit_length() - 1)))
    if not exponent.is_const or not 0 <= exponent.detail <= 64:
        raise HlsError(
            "** needs a constant exponent from 0 to 64, or a power of two as its base",
            hint="Use a table, or multiply in a loop.",
        )
    if exponent.detail == 0:
        return ONE
    half = power(base, const(exponent.detail // 2))
    return mul(mul(half, half), base if exponent.detail % 2 else ONE)


def _amount(amount: Expr) -> Expr:
    if amount.range.hi < 0:
        raise HlsError("this always shifts by a negative amount")
    return assume(amount, Range(0, amount.range.hi))


def shl(a: Expr, amount: Expr) -> Expr:
    amount = _amount(amount)
    if amount is ZERO or a is ZERO:
        return a
    if amount.range.hi > (MAX_BITS if amount.is_const else MAX_SHIFT):
        raise HlsError(
            f"this can shift left by {amount.range.hi:,} bits, and at most {MAX_SHIFT:,} are built",
            hint="Bound the amount, as in x << (n & 31) or x << min(n, 32).",
        )
    return make(Op.SHL, (a, amount), a.range * Range(1 << amount.range.lo, 1 << amount.range.hi))


def shr(a: Expr, amount: Expr) -> Expr:
    amount = _amount(amount)
    if amount.range.hi >= max(256, 4 * a.range.bits):  # keeps the amount within VHDL's integers
        amount = minimum(amount, const(a.range.bits))
    if amount.is_const:
        low = min(amount.detail, a.range.bits - a.range.signed)
        return bits(a, low, max(1, a.range.bits - low), a.range.signed)
    corners = [x >> n for x in (a.range.lo, a.range.hi) for n in (amount.range.lo, amount.range.hi)]
    return make(Op.SHR, (a, amount), Range(min(corners), max(corners)))


def bits(a: Expr, low: int, width: int, signed: bool = False) -> Expr:
    """`width` bits of the two's complement of `a`, from bit `low` up."""
    full = Range.of_bits(width, signed)
    shifted = Range(a.range.lo >> low, a.range.hi >> low)
    if low == 0 and shifted in full:
        return a
    start = full.wrap(shifted.lo)
    values = Range(start, start + shifted.size - 1)
    values = values if values in full else full
    if a.op is Op.BITS and low + width <= a.detail[1]:
        return assume(bits(a.args[0], a.detail[0] + low, width, signed), values)
    if a.op is Op.FIELD and (low, width) == (0, a.detail[0]):
        return field(a.args[0], a.args[1], width, signed)
    if a.op is Op.SHL and a.args[1].is_const and a.args[1].detail <= low:
        return bits(a.args[0], low - a.args[1].detail, width, signed)
    if a.op is Op.CONCAT:
        bottom = sum(a.detail)
        for part, size in zip(a.args, a.detail, strict=True):
            bottom -= size
            if bottom <= low and low + width <= bottom + size:
                return bits(part, low - bottom, width, signed)
    return make(Op.BITS, (a,), values, (low, width, signed))


def field(a: Expr, low: Expr, width: int, signed: bool = False) -> Expr:
    return make(Op.FIELD, (a, low), Range.of_bits(width, signed), (width, signed))


def _has_bits(value: Expr, count: int) -> bool:
    """Whether it is declared with so many. Folding may leave a constant, or a narrower variable."""
    return value.op is Op.READ and (isinstance(value.detail, Net) or count <= value.range.bits)


def concat(parts: Sequence[tuple[Expr, int]]) -> Expr:
    """The low bits of each (value, width), the highest part first."""
    pieces = [(bits(value, 0, width), width) for value, width in parts if width]
    while len(pieces) > 1 and pieces[0][0] is ZERO:
        del pieces[0]
    if len(pieces) == 1:
        return pieces[0][0]
    lo = hi = 0
    for value, width in pieces:
        lo, hi = lo << width | value.range.lo, hi << width | value.range.hi
    return make(Op.CONCAT, tuple(value for value, _ in pieces), Range(lo, hi), tuple(w for _, w in pieces))


def wrap(a: Expr, into: Range) -> Expr:
    if a.range in into:
        return a
    if into == into.full:
        return bits(a, 0, into.bits, into.signed)
    return add(mod(sub(a, const(into.lo)), const(into.size)), const(into.lo))


def _both(a: Expr, b: Expr) -> Range:
    return Range.of_bits(max(a.range.signed_bits, b.range.signed_bits), signed=True)


def and_(a: Expr, b: Expr) -> Expr:
    if a.is_const:
        a, b = b, a
    if a.is_const:
        return const(a.detail & b.detail)
    if a is b or (b.is_const and b.detail == -1):
        return a
    if b.is_const and b.detail > 0 and (b.detail + 1).bit_count() == 1:
        return bits(a, 0, b.detail.bit_length())
    tops = [x.range.hi for x in (a, b) if x.range.lo >= 0]
    values = Range(0, min(tops)) if tops else Range(_both(a, b).lo, max(a.range.hi, b.range.hi))
    return make(Op.AND, (a, b), values)


def or_(a: Expr, b: Expr) -> Expr:
    if a.is_const:
        a, b = b, a
    if a.is_const:
        return const(a.detail | b.detail)
    if a is b or b is ZERO:
        return a
    for high, low in ((a, b), (b, a)):
        if high.op is Op.SHL and high.args[1].is_const and high.range.lo >= 0:
            if low.range in Range.below(1 << high.args[1].detail):
                return concat([(high.args[0], high.args[0].range.bits), (low, high.args[1].detail)])
    top = -1 if min(a.range.hi, b.range.hi) < 0 else (1 << max(a.range.hi, b.range.hi).bit_length()) - 1
    lows = (a.range.lo, b.range.lo)
    return make(Op.OR, (a, b), Range(max(lows) if min(lows) >= 0 else min(lows), top))


def xor(a: Expr, b: Expr) -> Expr:
    if a.is_const:
        a, b = b, a
    if a.is_const:
        return const(a.detail ^ b.detail)
    if b is ZERO or a is b:
        return a if b is ZERO else ZERO
    if a.is_bit and b is ONE:
        return not_(a)
    if b.is_const and b.detail == -1:
        return make(Op.XOR, (a, b), Range(~a.range.hi, ~a.range.lo))
    unsigned = min(a.range.lo, b.range.lo) >= 0
    return make(Op.XOR, (a, b), (a.range | b.range).full if unsigned else _both(a, b))


def invert(a: Expr) -> Expr:
    return xor(a, const(-1))


def lt(a: Expr, b: Expr) -> Expr:
    if a.range.hi < b.range.lo:
        return ONE
    return ZERO if a.range.lo >= b.range.hi or a.core is b.core else make(Op.LT, (a, b), BIT)


def le(a: Expr, b: Expr) -> Expr:
    if a.range.hi <= b.range.lo or a.core is b.core:
        return ONE
    return ZERO if a.range.lo > b.range.hi else make(Op.LE, (a, b), BIT)


def eq(a: Expr, b: Expr) -> Expr:
    if a.is_const:
        a, b = b, a
    if a.range.overlap(b.range) is None:
        return ZERO
    if a.core is b.core:
        return ONE
    if a.is_bit and b.is_const:
        return a if b is ONE else not_(a)
    if a.op is Op.AND and _is_power_of_two(a.args[1]) and b in (ZERO, a.args[1]):
        return eq(bits(a.args[0], a.args[1].detail.bit_length() - 1, 1), truth(b))
    return make(Op.EQ, (a, b), BIT)


def ne(a: Expr, b: Expr) -> Expr:
    return not_(eq(a, b))


def truth(a: Expr) -> Expr:
    return ne(a, ZERO)


def not_(a: Expr) -> Expr:
    if not a.is_bit:
        return eq(a, ZERO)
    if a.is_const:
        return const(1 - a.detail)
    if a.op is Op.NOT:
        return a.args[0]
    if a.op in (Op.EQ, Op.NE):
        return make(Op.NE if a.op is Op.EQ else Op.EQ, a.args, BIT)
    if a.op in (Op.LT, Op.LE):
        return make(Op.LE if a.op is Op.LT else Op.LT, a.args[::-1], BIT)
    return make(Op.NOT, (a,), BIT)


def mux(condition: Expr, a: Expr, b: Expr) -> Expr:
    if condition.is_const:
        return a if condition.detail else b
    if a.core is b.core:
        return assume(a.core, a.range | b.range)
    if a.is_bit and b.is_bit and not (a.partial or b.partial):
        if b.is_const:
            return and_(condition, a) if b is ZERO else or_(not_(condition), a)
        if a.is_const:
            return or_(condition, b) if a is ONE else and_(not_(condition), b)
    return make(Op.MUX, (condition, a, b), a.range | b.range)


def minimum(a: Expr, b: Expr) -> Expr:
    return assume(mux(lt(b, a), b, a), Range(min(a.range.lo, b.range.lo), min(a.range.hi, b.range.hi)))


def maximum(a: Expr, b: Expr) -> Expr:
    return assume(mux(lt(a, b), b, a), Range(max(a.range.lo, b.range.lo), max(a.range.hi, b.range.hi)))


def absolute(a: Expr) -> Expr:
    nearest = 0 if 0 in a.range else min(abs(a.range.lo), abs(a.range.hi))
    return assume(mux(lt(a, ZERO), neg(a), a), Range(nearest, a.range.magnitude))


def select(index: Expr, choices: Sequence[Expr]) -> Expr:
    """`choices[index]`, for an index that is in bounds, as a balanced tree of multiplexers."""

    def among(first: int, size: int) -> Expr:
        half = size // 2
        if half == 0:
            return choices[first]
        if first + half > min(index.range.hi, len(choices) - 1):
            return among(first, half)
        if first + half <= index.range.lo:
            return among(first + half, half)
        return mux(bits(index, half.bit_length() - 1, 1), among(first + half, half), among(first, half))

    return among(0, 1 << (len(choices) - 1).bit_length())


def choice(index: Expr, choices: Sequence[Expr]) -> Expr:
    """As `select`, but kept whole, since unrolling may show that the index reaches only a few."""
    reachable = choices[max(0, index.range.lo) : index.range.hi + 1] or choices[:1]
    if len(set(reachable)) == 1:
        return reachable[0]
    values = Range(min(each.range.lo for each in reachable), max(each.range.hi for each in reachable))
    return make(Op.CHOICE, (index, *choices), values)


_BUILDERS: dict[Op, Callable[..., Expr]] = {
    Op.ADD: add,
    Op.SUB: sub,
    Op.MUL: mul,
    Op.AND: and_,
    Op.OR: or_,
    Op.XOR: xor,
    Op.SHL: shl,
    Op.SHR: shr,
    Op.LT: lt,
    Op.LE: le,
    Op.EQ: eq,
    Op.NE: ne,
    Op.NOT: not_,
    Op.MUX: mux,
}


def rebuild(expr: Expr, args: Sequence[Expr]) -> Expr:
    """The same operation on other arguments, which have the same values."""
    if all(new is old for new, old in zip(args, expr.args, strict=True)):
        return expr
    args = [assume(new, old.range) for new, old in zip(args, expr.args, strict=True)]
    match expr.op:
        case Op.ASSUME:
            result = args[0]
        case Op.DIV | Op.MOD:
            result = ZERO if args[1] is ZERO else (floordiv if expr.op is Op.DIV else mod)(*args)
        case Op.SUM_OF_PRODUCTS:
            result = sum_of_products(list(zip(args[::2], args[1::2], strict=True)))
        case Op.LOAD:
            result = load(expr.detail, args[0])
        case Op.TABLE:
            result = table(expr.detail, args[0])
        case Op.CHOICE:
            result = choice(args[0], args[1:])
        case Op.BITS:
            result = bits(args[0], *expr.detail)
        case Op.FIELD if args[1].is_const:
            result = bits(args[0], args[1].detail, *expr.detail)
        case Op.FIELD if not _has_bits(args[0].core, args[1].core.range.hi + expr.detail[0]):
            result = bits(shr(args[0], args[1]), 0, *expr.detail)
        case Op.FIELD:
            result = field(args[0], args[1], *expr.detail)
        case Op.CONCAT:
            result = concat(list(zip(args, expr.detail, strict=True)))
        case _:
            result = _BUILDERS[expr.op](*args)
    return assume(result, expr.range)
