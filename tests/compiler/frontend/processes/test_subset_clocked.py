"""Registers, clocks, resets and state machines, as MyHDL's users write them."""

from tests.compiler.blocks import assert_agrees, design_from
from tests.compiler.frontend.processes.subset import cases

DESIGNS = """
== async low reset: clk=bit(), rst=reset(0, True), en=bit(), q=mu(5, 19)
@always_seq(clk.posedge, reset=rst)
def count():
    if en: q.next = q + 1
== async reset active at power-up: clk=bit(), rst=ResetSignal(0, active=0, isasync=True), q=ms(5, -3)
@always_seq(clk.posedge, reset=rst)
def count(): q.next = q - 1
== kept variable: +d=u(3), q=u(8)
total = modbv(7)[8:]
@always_seq(clk.posedge, reset=rst)
def add():
    total[:] = total + d
    q.next = total
== falling edge: clk=bit(), q=mu(4)
@always_seq(clk.negedge, reset=None)
def count(): q.next = q + 1
== rising edge of a clock that starts high: clk=bit(1), q=mu(4)
@always(clk.posedge)
def count(): q.next = q + 1
== both edges: clk=bit(), d=u(4), q=u(4)
mid = u(4, 5)
@always(clk.posedge)
def rise(): mid.next = d
@always(clk.negedge)
def fall(): q.next = mid
== own async reset: clk=bit(), rst_n=bit(1), d=u(4), q=u(4, 2)
@always(clk.posedge, rst_n.negedge)
def flop():
    if rst_n == 0: q.next = 9
    else: q.next = d
== own async reset of some: clk=bit(), rst=bit(), d=u(4), q=u(4), r=u(4)
@always(rst.posedge, clk.posedge)
def flop():
    if rst: q.next = 0
    else:
        q.next = d
        r.next = q
== async set and clear: clk=bit(), clear=bit(), preset=bit(), d=bit(), q=bit()
@always(clk.posedge, clear.posedge)
def flop():
    if clear: q.next = 0
    elif preset: q.next = 1
    else: q.next = d
== reset from a synchroniser: clk=bit(), go=bit(), q=mu(4)
inner = ResetSignal(0, active=0, isasync=True)
@always(clk.posedge)
def sync(): inner.next = go
@always_seq(clk.posedge, reset=inner)
def count(): q.next = q + 1
== divided clock: +q=mu(4), r=mu(4)
half = bit()
@always_seq(clk.posedge, reset=rst)
def divide():
    half.next = not half
    r.next = r + 1
@always(half.posedge)
def slow(): q.next = q + r
== ripple counter: clk=bit(), q=u(3)
stages = [bit() for _ in range(3)]
@block
def toggle(c, t):
    @always(c.negedge)
    def flip(): t.next = not t
    return flip
flops = [toggle(c, t) for c, t in zip([clk] + stages, stages)]
@always_comb
def gather(): q.next = concat(stages[2], stages[1], stages[0])
== two clocks: a_clk=bit(), b_clk=bit(), d=u(4), q=u(4)
one, two = u(4), u(4)
@always(a_clk.posedge)
def launch(): one.next = d
@always(b_clk.posedge)
def catch():
    two.next = one
    q.next = two
== clock from a bit of a counter: clk=bit(), q=mu(4)
n = mu(3)
@always(clk.posedge)
def fast(): n.next = n + 1
slow_clk = n(1)
@always(slow_clk.posedge)
def slow(): q.next = q + 1
== generator: +d=u(4), q=u(8)
@instance
def logic():
    total = modbv(0)[8:]
    while True:
        yield clk.posedge
        if rst: total[:] = 0
        else: total += d
        q.next = total
== generator with async reset: clk=bit(), rst=bit(), q=mu(4)
@instance
def logic():
    while 1:
        yield clk.posedge, rst.posedge
        if rst == 1: q.next = 0
        else: q.next = q + 1
== generator with a bool and an enum: clk=bit(), d=bit(), q=bit()
t = enum("A", "B", "C")
@instance
def logic():
    seen = False
    state = t.A
    while True:
        yield clk.posedge
        if state == t.A:
            if d: state = t.B
        elif state == t.B: state = t.C
        else:
            state = t.A
            seen = not seen
        q.next = seen
== cordic: clk=bit(), rst=bit(), start=bit(), z0=s(8), cos=s(10), done=bit()
t = enum("WAITING", "CALCULATING")
angles = (50, 30, 16, 8, 4, 2)
@instance
def processor():
    x, y, z, dx = [intbv(0, min=-512, max=512) for _ in range(4)]
    i = intbv(0, min=0, max=6)
    state = t.WAITING
    while True:
        yield clk.posedge, rst.posedge
        if rst:
            state = t.WAITING
            cos.next = 1
            done.next = False
            x[:] = 0
        elif state == t.WAITING:
            if start:
                x[:] = 39; y[:] = 0; z[:] = z0; i[:] = 0
                done.next = False
                state = t.CALCULATING
        else:
            dx[:] = y >> i
            if z >= 0:
                y += x >> i; x -= dx; z -= angles[int(i)]
            else:
                y -= x >> i; x += dx; z += angles[int(i)]
            if i == 5:
                cos.next = x
                state = t.WAITING
                done.next = True
            else: i += 1
== johnson counter: clk=bit(), left=bit(), right=bit(), stop=bit(), q=u(4)
Dir = enum("RIGHT", "LEFT")
@instance
def logic():
    dir = Dir.LEFT
    run = False
    while True:
        yield clk.posedge
        if right == 0: dir = Dir.RIGHT; run = True
        elif left == 0: dir = Dir.LEFT; run = True
        if stop == 0: run = False
        if run:
            if dir == Dir.LEFT:
                q.next[4:1] = q[3:]
                q.next[0] = not q[3]
            else:
                q.next[3:] = q[4:1]
                q.next[3] = not q[0]
== stopwatch: clk=bit(), press=bit(), ones=Signal(intbv(0, min=0, max=10)), led=u(7)
code = (64, 121, 36, 48, 25, 18, 2, 120, 0, 16)
@instance
def logic():
    seen = False
    counting = False
    while True:
        yield clk.posedge
        if press and not seen:
            seen = True
            counting = not counting
        elif not press: seen = False
        if counting: ones.next = 0 if ones == 9 else ones + 1
@always(clk.posedge)
def show(): led.next = code[int(ones)]
== generator with an int: clk=bit(), q=u(4)
@instance
def logic():
    n = 0
    while True:
        yield clk.posedge
        n = (n + 1) % 11
        q.next = n
== uart transmitter: +send=bit(), data=u(8), tx=bit(1)
t = enum("IDLE", "DATA", "STOP", encoding="one_hot")
state, shift, n = Signal(t.IDLE), u(8), Signal(intbv(0, min=0, max=8))
@always_seq(clk.posedge, reset=rst)
def fsm():
    if state == t.IDLE:
        tx.next = not send
        shift.next = data
        if send: state.next = t.DATA
    elif state == t.DATA:
        tx.next = shift[n]
        n.next = (n + 1) % 8
        if n == 7: state.next = t.STOP
    elif state == t.STOP:
        tx.next = 1
        state.next = t.IDLE
    else: raise ValueError("Undefined state")
== uart receiver: +rx=bit(1), data=u(8), n=mu(3)
@always_seq(clk.posedge, reset=rst)
def take():
    data.next[n] = rx
    n.next = n + 1
== one-cold machine in two processes: +go=bit(), y=u(2)
t = enum("A", "B", "C", encoding="one_cold")
state, after = Signal(t.A), Signal(t.A)
@always_seq(clk.posedge, reset=rst)
def hold(): state.next = after
@always_comb
def decide():
    after.next = state
    y.next = 0
    match state:
        case t.A:
            if go: after.next = t.B
        case t.B:
            after.next = t.C
            y.next = 2
        case _: after.next = t.A
== enum of two, in a variable and a tuple: +go=bit(), y=bit()
t = enum("OFF", "ON")
state = Signal(t.OFF)
order = (t.ON, t.OFF)
@always_seq(clk.posedge, reset=rst)
def step():
    new = order[go]
    if state in (t.ON,): new = t.OFF
    state.next = new
    y.next = state != t.OFF
== enum ports: +op=Signal((t := enum("ADD", "SUB", "NO", encoding="one_hot")).ADD), was=Signal(t.NO), y=mu(4)
t = op.val._type
@always_seq(clk.posedge, reset=rst)
def step():
    was.next = op
    if op == t.ADD: y.next = y + 1
    elif op == t.SUB: y.next = y - 1
== two enums with the same items: +y=bit()
a, b = enum("IDLE", "wait", "end"), enum("IDLE", "Y")
p, q = Signal(a.IDLE), Signal(b.IDLE)
@always_seq(clk.posedge, reset=rst)
def step():
    p.next = a.wait if p == a.IDLE else a.end if p == a.wait else a.IDLE
    q.next = b.Y if p == a.end else b.IDLE
    y.next = q == b.Y
== enum of one, and a list of enums: +i=u(1), y=bit()
t, only = enum("A", "B", "C"), enum("X")
states, x = [Signal(t.A) for _ in range(2)], Signal(only.X)
@always_seq(clk.posedge, reset=rst)
def step():
    states[i].next = t.B if states[i] == t.A else t.C
    y.next = states[0] == t.B and x == only.X
== fifo: +put=bit(), get=bit(), d=u(8), q=u(8), full=bit()
mem = [u(8) for _ in range(5)]
w, r = [Signal(modbv(0, min=0, max=5)) for _ in range(2)]
n = Signal(intbv(0, min=0, max=6))
@always_seq(clk.posedge, reset=rst)
def move():
    wr = put and n < 5
    rd = get and n > 0
    if wr:
        mem[w].next = d
        w.next = w + 1
    if rd: r.next = r + 1
    n.next = n + wr - rd
@always_comb
def show():
    q.next = mem[r]
    full.next = n == 5
== ram with byte enables: clk=bit(), we=u(2), a=u(2), d=u(16), q=u(16)
mem = [u(16, n) for n in range(4)]
@always(clk.posedge)
def access():
    for i in range(2):
        if we[i]: mem[a].next[8 * i + 8:8 * i] = d[8 * i + 8:8 * i]
    q.next = mem[a]
== ram with two write ports: clk=bit(), a=u(2), b=u(2), d=u(4), q=u(4)
mem = Ram(UInt[4], 4)
@always(clk.posedge)
def access():
    mem[a].next = d
    mem[b].next = ~d
    q.next = mem[a]
== fir: +x=s(6), y=s(14)
taps, h = [s(6) for _ in range(5)], (3, -7, 20, -7, 3)
@always_seq(clk.posedge, reset=rst)
def fir():
    total = 0
    for i in range(5):
        taps[i].next = x if i == 0 else taps[i - 1]
        total += taps[i] * h[i]
    y.next = total
== multiply-accumulate: +a=s(8), b=s(8), acc=ms(12)
@always_seq(clk.posedge, reset=rst)
def mac(): acc.next = acc + a * b
== odd wrapping: +d=s(4), q=Signal(modbv(3, min=-3, max=10))
@always_seq(clk.posedge, reset=rst)
def step(): q.next = q + d
== lfsr: +q=u(8, 1)
@always_seq(clk.posedge, reset=rst)
def step():
    assert q != 0
    print("state %d" % q, f"{q}")
    q.next = concat(q[7:], q[7] ^ q[5] ^ q[4] ^ q[3])
== procedure: +d=u(4), q=u(4), r=u(4)
def load(target, value):
    if value == 3: return
    target.next = value
@always_seq(clk.posedge, reset=rst)
def step():
    load(q, d)
    r.next = q
== class: +q=u(4)
class Counter:
    def __init__(self, top): self.top, self.n = top, u(4)
    @block
    def rtl(self, clk, rst):
        @always_seq(clk.posedge, reset=rst)
        def count(): self.n.next = 0 if self.n == self.top else self.n + 1
        return count
a, b = Counter(4), Counter(6)
parts = [a.rtl(clk, rst), b.rtl(clk, rst)]
@always_comb
def add(): q.next = a.n + b.n
== pipeline of instances: +d=u(4), q=u(4)
@block
def flop(d, q):
    @always_seq(clk.posedge, reset=rst)
    def logic(): q.next = d
    return logic
links = [d] + [u(4) for _ in range(3)] + [q]
flops = [flop(links[i], links[i + 1]) for i in range(4)]
== bits of one register from two processes: clk=bit(), a=bit(), q=u(2)
low, high = bit(), bit()
@always(clk.posedge)
def one(): low.next = a
@always(clk.posedge)
def two(): high.next = low
both = ConcatSignal(high, low)
@always_comb
def show(): q.next = both
== generator that counts to a parameter: clk=bit(), d=bit(), tick=bit(), edge=bit()
period = 13
@instance
def logic():
    n = down = scratch = 0
    last = False
    while True:
        yield clk.posedge
        scratch = n + 1
        if n == period - 1: n = 0
        else: n += 1
        if down > -5: down -= 1
        tick.next = scratch == 3 and down == -5
        edge.next = d and not last
        last = bool(d)
== falling edge with a reset from logic: clk=bit(), rst=bit(), q=mu(4, 3)
inner = bit()
@always_comb
def invert(): inner.next = not rst
@always(clk.negedge, inner.posedge)
def count():
    if inner: q.next = 7
    else: q.next = q + 1
== halves of a register from two processes: clk=bit(), a=u(2), q=s(4, -2)
@always(clk.posedge)
def low(): q.next[2:] = a
@always(clk.negedge)
def high(): q.next[4:2] = q[2:]
== divided clock as an output: clk=bit(), half=bit(), q=mu(3), y=u(4)
@always(clk.posedge)
def divide(): half.next = not half
@always(half.negedge)
def slow(): q.next = (y + 1) % 8
@always_comb
def double(): y.next = q * 2
== interface under always_seq: +d=u(3), q=u(3)
class Stage:
    def __init__(self): self.data, self.words = u(3, 5), [u(3, 1), u(3, 2)]
st = Stage()
@always_seq(clk.posedge, reset=rst)
def step():
    st.data.next = d
    st.words[d[0]].next = st.data
    q.next = st.words[1]
== shift register by zip: +d=u(3), q=u(3)
line = [u(3, k) for k in range(4)]
@always_seq(clk.posedge, reset=rst)
def step():
    for before, after in zip([d] + line, line): after.next = before
    q.next = line[-1]
== debouncer: clk=bit(), rst=reset(0, True), key=bit(), clean=bit()
history = u(3)
@always_seq(clk.posedge, reset=rst)
def step():
    history.next[3:1] = history[2:]
    history.next[0] = key
    if history == history.max - 1: clean.next = True
    elif not history: clean.next = False
== counter that resets itself: clk=bit(), q=mu(4)
full = reset(1, True)
@always_comb
def decode(): full.next = q == 10
@always_seq(clk.posedge, reset=full)
def count(): q.next = q + 1
== ram between two clocks: w_clk=bit(), r_clk=bit(), a=u(2), b=u(2), d=u(3), q=u(3)
mem = [u(3) for _ in range(4)]
@always(w_clk.posedge)
def write(): mem[a].next = d
@always(r_clk.posedge)
def read(): q.next = mem[b]
== generator with a list of variables: clk=bit(), d=u(2), y=u(2)
@instance
def logic():
    words, i = [intbv(0)[2:] for _ in range(4)], modbv(0)[2:]
    while True:
        yield clk.posedge
        y.next = words[i]
        words[i][:] = d
        i += 1
== clock copied by a wire: clk=bit(), out=bit(), q=mu(3)
@always_comb
def forward(): out.next = clk
@always(clk.posedge)
def count(): q.next = q + 1
"""


@cases(DESIGNS)
def test_it_agrees_in_both_languages(tmp_path, ports, body):
    assert_agrees(design_from(tmp_path, ports, body), count=80)
