"""Combinational logic, structure and names, as MyHDL's users write them."""

from tests.compiler.blocks import assert_agrees, design_from
from tests.compiler.frontend.processes.subset import cases

CHAIN = "".join(f"    elif a == {n}: y.next = {n * 7 % 256}\n" for n in range(1, 200))
DESIGNS = """
== gray code: b=u(6), g=u(6), back=u(6)
@always_comb
def encode(): g.next = (b >> 1) ^ b
@always_comb
def decode():
    v = intbv(0)[7:]
    for i in downrange(6): v[i] = v[i + 1] ^ g[i]
    back.next = v
== gray code by bits: b=u(6), g=u(6)
@always_comb
def encode():
    wide = intbv(0)[7:]
    wide[:] = b
    for i in range(6): g.next[i] = wide[i + 1] ^ wide[i]
== level-sensitive list: a=u(3), b=u(3), sel=bit(), y=u(3)
@always(a, b, sel)
def mux():
    if sel: y.next = a
    else: y.next = b
== generator of logic: a=u(3), y=u(3)
@instance
def logic():
    while True:
        y.next = ~a
        yield a
== rom: a=u(2), y=s(9)
CONTENT = (17, -134, 52, 9)
@always_comb
def read(): y.next = CONTENT[int(a)]
== short rom: a=u(3), y=u(8)
CONTENT = (17, 134, 52, 9, 1)
@always_comb
def read(): y.next = CONTENT[a] if a < 5 else 0
== rom of rows, and of intbvs: a=u(1), b=u(1), y=u(8)
ROWS, WORDS = ((1, 2), (3, 4)), [intbv(5)[4:], intbv(9)[4:]]
@always_comb
def read(): y.next = ROWS[a][b] + WORDS[b][3:]
== dict as a table: a=u(2), y=u(8)
TABLE = {0: 5, 1: 9, 2: 77, 3: 1}
@always_comb
def read(): y.next = TABLE[int(a)]
== priority encoder: a=u(7), y=u(3), none=bit()
@always_comb
def find():
    y.next = 0
    none.next = False
    for i in range(len(a)):
        if not a[i]: continue
        y.next = i
        break
    else: none.next = True
== while: a=u(6), y=u(3)
@always_comb
def count():
    v, n = int(a), 0
    while v:
        n += v & 1
        v >>= 1
    y.next = n
== leading zeros: a=u(6), y=u(3)
@always_comb
def count():
    i = 5
    while i >= 0 and not a[i]: i -= 1
    y.next = 5 - i
== early returns: a=s(7), y=s(4)
def clamp(x, lo, hi):
    if x < lo: return lo
    if x >= hi: return hi - 1
    return x
@always_comb
def logic(): y.next = clamp(a, y.min, y.max)
== builtins: a=s(4), b=s(4), y=s(8)
@always_comb
def logic(): y.next = abs(a) + max(a, b) - min(a, 0) + sum(a[i] for i in range(4)) + (b in (1, 3))
== binary to bcd: a=u(7), y=u(12)
@always_comb
def dabble():
    v = intbv(0)[19:]
    v[7:] = a
    for _ in range(7):
        for k in (7, 11):
            if v[k + 4:k] > 4: v[k + 4:k] = v[k + 4:k] + 3
        v[:] = v[18:] << 1
    y.next = v[19:7]
== crc: d=u(8), y=u(8)
@always_comb
def crc():
    c = modbv(0)[8:]
    c[:] = d
    for _ in range(8): c[:] = (c << 1) ^ 7 if c[7] else c << 1
    y.next = c
== bit strings: a=u(3), y=u(6)
@always_comb
def logic():
    if a == 0b101: y.next = intbv("101010")
    else: y.next = concat("10", a, True)
== one-bit vectors: a=u(1), b=s(1), c=bit(), y=u(1), z=s(1), w=bit()
@always_comb
def logic():
    y.next = ~a & c
    z.next = b if c else -a
    w.next = a[0] ^ b[0]
== bitonic sort: a=[u(3) for _ in range(4)], z=[u(3) for _ in range(4)]
@block
def compare(a1, a2, z1, z2, up):
    @always_comb
    def logic():
        z1.next = a1
        z2.next = a2
        if up == (a1 > a2):
            z1.next = a2
            z2.next = a1
    return logic
@block
def feed(a, z):
    @always_comb
    def logic(): z.next = a
    return logic
@block
def merge(a, z, up):
    k = len(a) // 2
    if not k: return feed(a[0], z[0])
    t = [u(3) for _ in a]
    pairs = [compare(a[i], a[i + k], t[i], t[i + k], up) for i in range(k)]
    return pairs, merge(t[:k], z[:k], up), merge(t[k:], z[k:], up)
@block
def sort(a, z, up):
    k = len(a) // 2
    if not k: return feed(a[0], z[0])
    t = [u(3) for _ in a]
    return sort(a[:k], t[:k], 1), sort(a[k:], t[k:], 0), merge(t, z, up)
net = sort(a, z, 1)
== list ports: a=[u(2) for _ in range(3)], i=u(2), y=[u(2) for _ in range(4)]
@always_comb
def route():
    for k in range(4): y[k].next = 0
    if i < 3: y[i].next = a[i]
== nested lists: clk=bit(), r=u(1), c=u(1), d=u(3), y=u(3)
grid = [[u(3) for _ in range(2)] for _ in range(2)]
@always(clk.posedge)
def logic():
    grid[r][c].next = d
    y.next = grid[c][r]
== carry chain in a list: a=u(4), b=u(4), y=u(5)
carry = [bit() for _ in range(5)]
@always_comb
def chain():
    for i in range(4): carry[i + 1].next = (a[i] & b[i]) | (carry[i] & (a[i] ^ b[i]))
@always_comb
def add():
    for i in range(4): y.next[i] = a[i] ^ b[i] ^ carry[i]
    y.next[4] = carry[4]
== carry chain in a vector: a=u(4), y=u(5)
c = u(5)
@always_comb
def chain():
    c.next[0] = 1
    for i in range(4): c.next[i + 1] = c[i] & a[i]
@always_comb
def show(): y.next = c
== bits of a vector from several instances: a=u(3), y=u(3)
@block
def lane(i):
    @always_comb
    def logic(): y.next[i] = not a[2 - i]
    return logic
lanes = [lane(i) for i in range(3)]
== list with several drivers: a=u(3), i=u(2), y=u(5)
words = [u(5) for _ in range(4)]
@block
def lane(out, k):
    @always_comb
    def logic(): out.next = a * k
    return logic
lanes = [lane(words[k], k) for k in range(4)]
@always_comb
def pick(): y.next = words[i]
== index out of range in passing: clk=bit(), a=u(3), d=u(4), y=u(4)
mem, ok = [u(4, k) for k in range(5)], bit(1)
at = Signal(intbv(0, min=0, max=5))
@always(clk.posedge)
def write():
    if a < 5: mem[a].next = d
@always_comb
def limit(): at.next = a % 5
@always_comb
def read(): y.next = mem[at] if a > 4 or mem[a] > 3 else 0
== slices of slices: a=u(8), y=u(3), z=bit(), w=u(7)
part = a(7, 1)(4, 1)
top_bit, joined = part(2), ConcatSignal(a(0), "10", part, True)
@always_comb
def logic():
    y.next = part
    z.next = top_bit
    w.next = joined
== shadows in a list: a=u(4), i=u(2), y=bit(), z=u(4)
bits = [a(k) for k in range(4)]
back = ConcatSignal(*bits)
@always_comb
def logic():
    y.next = bits[i]
    z.next = back
== slices of a signed signal: a=s(6), y=s(8)
low = a(4, 0)
@always_comb
def logic(): y.next = low.signed() + low
== constants: a=u(2), y=u(8), tied=u(4, 9)
k, table = Constant(intbv(5)[4:]), [Constant(intbv(v)[4:]) for v in (3, 1, 4, 1)]
@always_comb
def logic(): y.next = k * a + table[a]
== undriven signal: a=u(2), y=u(8)
k = u(4, 11)
@always_comb
def logic(): y.next = a + k
== output that folds to a constant: a=u(2), y=u(8), z=bit()
@always_comb
def logic():
    y.next = 7 + (a >> 2)
    z.next = a[0]
== assign: a=u(4), y=u(4), z=bit()
y.assign(a)
z.assign(a(2))
== interfaces: clk=bit(), bus=type("Bus", (), {})(), y=u(5)
class Pair:
    def __init__(self): self.a, self.b = mu(4), mu(4, 3)
bus.inner = Pair()
@always(clk.posedge)
def logic():
    bus.inner.a.next = bus.inner.a + bus.inner.b
    y.next = bus.inner.a + 1
== interface ports: bus=(Bus := __import__("types").SimpleNamespace)(a=u(3), out=Bus(y=u(4)))
@always_comb
def logic(): bus.out.y.next = bus.a + 1
== own HDL in both languages: a=u(4), y=u(4)
@block
def invert(a, y):
    @always_comb
    def model(): y.next = ~a
    y.driven = "wire"
    return model
invert.verilog_code = "assign $y = ~$a;"
invert.vhdl_code = "$y <= not $a;"
part = invert(a, y)
== own HDL in one language: clk=bit(), a=u(4), y=u(4)
@block
def add(clk, a, y, n):
    @always(clk.posedge)
    def model(): y.next = (a + n) % 16
    y.driven = "reg"
    return model
add.verilog_code = "always @(posedge $clk) $y <= $a + $n;"
mid = u(4)
parts = add(clk, a, mid, 3), add(clk, mid, y, 5)
== own clocked HDL: clk=bit(), a=u(4), y=u(4)
@block
def flop(clk, a, y):
    @instance
    def model():
        while True:
            yield clk.posedge
            y.next = a
    y.driven = "reg"
    return model
flop.verilog_code = "always @(posedge $clk) $y <= $a;"
flop.vhdl_code = "$y <= $a when rising_edge($clk);"
part = flop(clk, a, y)
== keywords and case: input=u(2), signal=u(2), A=u(2), a=u(2), out=u(4), reg=u(4), _x__y_=bit()
@always_comb
def process():
    begin = input + signal
    Begin = A - a
    out.next = begin + Begin + 3
    reg.next = begin
    _x__y_.next = Begin > 0
== names of the tools: top=u(2), value=u(2), dut=u(2), step=u(3), resize=u(3), tb_top=bit(), std_logic=bit()
@always_comb
def logic():
    unsigned = top + value
    step.next = unsigned
    resize.next = dut + value
    tb_top.next = std_logic
== other alphabets: größe=u(2), 数=u(2), 和=u(3)
@always_comb
def 加():
    '''Größe */ `x'''
    和.next = größe + 数
== long chain: a=u(8), y=u(8)
@always_comb
def logic():
    if a == 0: y.next = 1
CHAIN    else: y.next = 0
== chain with a repeated test: a=s(3), y=u(3)
@always_comb
def logic():
    if a == 1: y.next = 1
    elif a == -2: y.next = 2
    elif a == 1: y.next = 3
    elif a == 3: y.next = 4
    else: y.next = 5
== moving slice and rotation: a=u(8), i=u(2), y=u(2), z=u(8)
@always_comb
def logic():
    y.next = a[2 * i + 2:2 * i]
    z.next = (a << i | a >> (8 - i)) & 0xFF
== ripple adder of instances: a=u(3), b=u(3), y=u(4)
c = u(4)
@block
def full_adder(i, x, z, carry):
    @always_comb
    def logic():
        y.next[i] = x ^ z ^ carry
        c.next[i + 1] = (x and z) or (carry and (x or z))
    return logic
adders = [full_adder(i, a(i), b(i), c(i)) for i in range(3)]
@always_comb
def last(): y.next[3] = c[3]
== gray decoder that reads its output: g=u(5), b=u(5)
@always(g, b)
def decode():
    b.next[4] = g[4]
    for i in range(4): b.next[i] = b[i + 1] ^ g[i]
== comparison of tuples: a=u(2), b=u(2), y=u(2)
@always_comb
def logic():
    low, high = (a, b) if a < b else (b, a)
    y.next = high - low if (a, b) != (0, 3) else 1
== division: a=s(5), b=s(3), y=s(7), r=s(4)
@always_comb
def logic():
    y.next, r.next = divmod(int(a), int(b)) if b else (0, 0)
== unused input and no inputs that matter: a=u(2), unused=s(3), none=bit()
@always_comb
def logic(): none.next = a >= 0
== parameters among the ports: k=Constant(intbv(2)[2:]), n=3, b=u(2), y=u(4)
@always_comb
def logic():
    v = intbv(b.val)
    v[0] = 1
    y.next = k * v + n
== powers: a=u(3), y=u(8), z=u(6)
@always_comb
def logic():
    y.next = 2**a
    z.next = a**2
""".replace("CHAIN", CHAIN)


@cases(DESIGNS)
def test_it_agrees_in_both_languages(tmp_path, ports, body):
    assert_agrees(design_from(tmp_path, ports, body), count=80)
