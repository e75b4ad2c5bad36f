"""MyHDL as real projects write it: what only looks like a latch, a loop or a race converts."""

import dataclasses
from pathlib import Path

import pytest

from hls import HlsError
from hls.backend.rtl.hdl import convert_design
from hls.design.load import load_design
from hls.sim.verify.run import verify
from tests.compiler.blocks import assert_agrees, design_from
from tests.compiler.frontend.processes.subset import cases

pytestmark = pytest.mark.needs("iverilog", "ghdl")
BLOCKS = Path(__file__).with_name("blocks")

DESIGNS = """
== latches that nothing reads or reaches: clk=bit(), a=u(2), b=bit(), y=u(2), z=u(2), w=bit()
unread, off, on, later, half, table = u(2), bit(), bit(), bit(), u(2), [u(2, n) for n in range(4)]
@always_comb
def derive(): on.next = not off
@always(clk.posedge)
def delay(): later.next = off and b
@always_comb
def logic():
    if b: unread.next = a
    if on or b: y.next = a
    if later: z.next = a
    elif table[2] == 2: z.next = table[a] ^ 1
    half.next[0] = b
    if a == 1: half.next[1] = b
@always_comb
def use(): w.next = (half + a) & 1
== dead loop, gated clock and second driver: clk=bit(), a=bit(), y=bit(), z=bit()
p, q, gated, n, off = bit(), bit(), bit(), mu(2), bit()
@always_comb
def one():
    p.next = q and a
    gated.next = clk and a
    y.next = z if off else a
@always_comb
def two():
    q.next = p
    z.next = not y
@always(gated.posedge)
def count(): n.next = n + 1
@always(clk.posedge)
def clear(): n.next = 0
== clocks and resets that are tied off: clk=bit(), d=u(2), y=u(2, 1), z=u(2), w=u(2), v=u(2, 3), x=bit()
still, never, always_on, on, gated = bit(), reset(1, True), ResetSignal(1, 1, True), bit(1), bit()
@always(still.posedge)
def stopped(): y.next = d
@always_seq(clk.posedge, reset=never)
def free(): z.next = d
@always_seq(clk.posedge, reset=always_on)
def held(): v.next = d
@always_comb
def gate(): gated.next = clk and on
@always(gated.posedge)
def through(): w.next = d
@always(still)
def asleep(): x.next = not still
== constant that is not in the list: a=u(2), y=u(3)
bias = u(2, 2)
@always(a)
def logic(): y.next = a * bias
== next as a running value: clk=bit(), a=u(3), b=bit(), y=mu(4), z=ms(5), f=bit(), g=bit(), e=u(4)
mem = [mu(4) for _ in range(8)]
@always(clk.posedge)
def logic():
    if b: y.next = a
    for i in range(4):
        y.next += a[i]
    alias, old = z.next, f.next
    z.next[3:1] = y.next[2:]
    z.next[a[2:] + 1] = not z.next[0]
    f.next = b
    z.next = alias - 3
    g.next = old != f.next
    mem[a].next = mem[a].next + 1
    e.next = mem[1]
== next in logic: clk=bit(), a=u(2), y=u(3), z=u(3), n=mu(2), w=u(3)
@always(a)
def logic():
    y.next = a
    if a == 2: y.next = y.next + 3
    z.next = y.next ^ 1
@always(clk.posedge)
def count(): n.next = n + a
@always_comb
def peek(): w.next = concat(a[0], n.next)
== copies and inverses of a clock: clk=bit(), d=u(3), y=u(3), z=u(3), w=u(3)
one, two, inverse, n, along = bit(), bit(), bit(1), mu(3), u(3)
two.assign(one)
@always_comb
def copy():
    one.next = clk
    inverse.next = not clk
    along.next = n
@always(clk.posedge)
def count():
    n.next = n + d
    w.next = y
@always(one.posedge)
def hold(): y.next = along
@always(inverse.posedge)
def fall(): z.next = n
== clock in a vector with its data: clk=bit(), d=u(2), y=u(2), out=u(3)
inner, n, along = bit(), mu(2), u(2)
@always(clk.posedge)
def count(): n.next = n + d
@always_comb
def pack(): out.next = concat(n, clk)
@always_comb
def unpack():
    inner.next = out[0]
    along.next = out[3:1]
@always(inner.posedge)
def hold(): y.next = along
== second driver that is tied off: a=bit(), y=bit()
off = bit()
@always_comb
def one(): y.next = a
@always_comb
def two():
    if off: y.next = not a
== chains through whole vectors: c=bit(), a=u(4), b=u(4), y=u(5), z=s(4), w=u(4)
carry, seen, back = u(5), u(4), s(4)
@always_comb
def chain():
    passed = (a ^ b) & seen
    carry.next = (a & b | passed) << 1 | c
    z.next = (back >> 1 & 3) - 8 * c if a[0] else -8 * b[0]
@always_comb
def copy():
    seen.next = carry[4:]
    back.next = z
    y.next = carry ^ a ^ b
@always(a, w)
def itself(): w.next = ((w << 1) + a) % 16
== chain through a loop with a variable: a=u(6), y=u(6)
seen = u(6)
@always_comb
def chain():
    odd = False
    for i in range(6):
        y.next[i] = odd ^ a[i]
        if a[i]: odd = odd ^ seen[i]
@always_comb
def copy(): seen.next = y
== chain through two lists: c=bit(), a=u(4), y=bit()
carry, seen = [bit() for _ in range(5)], [bit() for _ in range(5)]
@always_comb
def chain():
    carry[0].next = c
    for i in range(4): carry[i + 1].next = seen[i] ^ a[i]
@always_comb
def copy():
    for i in range(5): seen[i].next = carry[i]
    y.next = carry[4]
== wide shifts: a=s(6), n=u(14), k=u(3), y=ms(12), z=u(8), w=mu(9), v=bit()
@always_comb
def logic():
    far = n if k == 7 else k
    t = a << far
    y.next = t + 1
    z.next = (1 << far) & 0xF0
    w.next = 2**far - 1
    v.next = (a << (far * 2))[5]
== wide shift as a mask: a=u(8), n=u(14), k=u(3), y=u(8), z=mu(6)
@always_comb
def logic():
    far = n if k == 7 else k
    y.next = a & ((1 << far) - 1)
    z.next = (a << far) >> a[2:]
== states that are never reached: +a=u(2), y=u(2), z=u(2)
phase, state, following = u(2), u(3, 1), u(3, 1)
@always_seq(clk.posedge, reset=rst)
def step():
    phase.next = 0 if phase == 2 else phase + 1
    state.next = following
@always_comb
def logic():
    if phase == 0: y.next = a
    elif phase == 1: y.next = 1
    elif phase == 2: y.next = 2
    if state == 1: following.next, z.next = 2, a
    elif state == 2: following.next, z.next = 4 if a else 1, 0
    elif state == 4: following.next, z.next = 1, 3
== asynchronous inputs that are tied off: clk=bit(), clear=bit(), d=u(2), y=u(2), z=u(2, 2), w=u(2)
preset, first, unread = bit(), u(2, 2), u(2)
@always(clk.posedge, clear.posedge, preset.posedge)
def three():
    if clear: y.next = 0
    elif preset: y.next = 3
    else: y.next = d
@always(clk.posedge, clear.posedge)
def loads_constant(): z.next = first if clear else d
@always(clk.posedge, preset.posedge)
def never_loads(): w.next = y if preset else d
@always(clk.posedge, clk.negedge)
def dead(): unread.next = d
== next of logic in a clocked process: clk=bit(), a=u(2), y=u(3)
more = u(3)
@always_comb
def logic(): more.next = a * 2
@always(clk.posedge)
def hold(): y.next = more.next
== level of the clock: clk=bit(), rst_n=bit(1), d=u(2), y=u(2), z=u(2)
@always(clk.negedge, rst_n.negedge)
def one():
    if not clk and rst_n: y.next = d
    if not rst_n: y.next = 0
@always(rst_n.negedge, clk.posedge)
def two():
    if rst_n == 0: z.next = 0
    elif clk == 1: z.next = d
    else: z.next = 3
== late logic into a register: clk=bit(), a=u(2), y=mu(4), z=bit()
zero = bit()
@instance
def test():
    while True:
        yield a
        zero.next = a == 0
@always(zero)
def again(): z.next = zero
@always(clk.posedge)
def count(): y.next = y + zero
== reset from a register that starts active: clk=bit(), a=u(1), y=mu(4), z=u(2)
rst_n, words = bit(0), [u(2) for _ in range(2)]
@always(clk.posedge)
def release(): rst_n.next = 1
@always(clk.negedge, rst_n.negedge)
def count():
    if not rst_n:
        y.next[3:1] = 3
        words[1].next = 2
    else:
        y.next = y + 1
        words[a].next = y[2:]
@always_comb
def show(): z.next = words[not a]
"""


def block(name):
    return load_design(f"{BLOCKS / name}.py:{name}")


@pytest.mark.parametrize("name", sorted(path.stem for path in BLOCKS.glob("*.py")))
def test_the_case_agrees(name):
    assert_agrees(block(name), count=40)


@cases(DESIGNS)
def test_its_like_agrees(tmp_path, ports, body):
    assert_agrees(design_from(tmp_path, ports, body), count=60)


@pytest.mark.parametrize("step", ["0 if phase == 3 else phase + 1", "a if a[0] else 0", "3 - phase"])
def test_a_state_that_is_reached_still_makes_a_latch(tmp_path, step):
    body = f"""
    phase = u(2)
    @always(clk.posedge)
    def step(): phase.next = {step}
    @always_comb
    def logic():
        if phase < 3: y.next = a
    """
    with pytest.raises(HlsError, match="would be a latch"):
        convert_design(design_from(tmp_path, "clk=bit(), a=u(2), y=u(2)", body), "verilog")


def test_what_is_constant_or_dead_is_not_in_the_hdl(tmp_path):
    body = """
    tracing, trace = bit(), mu(8)
    @always(clk.posedge)
    def logic():
        trace.next = trace + 1
        y.next = trace if tracing else a
    """
    hdl = convert_design(design_from(tmp_path, "clk=bit(), a=u(8), y=u(8)", body), "verilog")
    assert "trac" not in hdl.files["top.v"]


def test_a_copied_clock_is_the_port():
    hdl = convert_design(block("clock_copied"), "verilog")
    assert hdl.clocks == ["clk"] and "inner_clk" not in hdl.files["clock_copied.v"]


def test_a_signal_in_two_interfaces_is_one_port():
    hdl = convert_design(block("shared_clock_interfaces"), "vhdl")
    assert [port.name for port in hdl.ports] == ["source_clk", "source_data", "y_data"]
    assert hdl.notes == ["'y_clk' is the same signal as 'source_clk', so the HDL has only that port"]


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [("listed_logic_start", "==", "!="), ("reset_starts_active", "posedge rst", "negedge rst")],
)
def test_a_late_start_is_warned_of_and_hides_no_fault(name, right, wrong):
    design = block(name)
    hdl = convert_design(design, "verilog")
    (warning,) = hdl.notes
    assert warning.startswith("warning: ") and "'y'" in warning
    files = {file: text.replace(right, wrong) for file, text in hdl.files.items()}
    assert verify(design, 40, versions=[dataclasses.replace(hdl, files=files)]).failures["verilog"]
