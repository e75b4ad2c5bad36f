"""What has no faithful circuit is refused at its line, with the rule and a form that works."""

import pytest

from hls import HlsError
from hls.backend.rtl.hdl import convert_design
from tests.compiler.blocks import design_from
from tests.compiler.frontend.processes.subset import cases

# The line to blame ends in `#! words of the rule | words of the hint`.
DESIGNS = """
== latch: en=bit(), d=u(2), q=u(2)
@always_comb
def logic():
    if en: q.next = d  #! would be a latch | Assign a default
== two drivers: clk=bit(), q=u(2)
@always(clk.posedge)
def one(): q.next = 1
@always(clk.negedge)
def two(): q.next = 2  #! one driver | in one process
== two drivers of one bit: a=bit(), q=u(3)
@always_comb
def one(): q.next[2:] = a
@always_comb
def two(): q.next[3:1] = a  #! 'q_1' is also assigned | in one process
== loop: a=u(2), y=u(2)
@always(a, y)
def logic(): y.next = y ^ a  #! feeds itself | Put a register
== short sensitivity list: a=bit(), b=bit(), y=bit()
@always(a)
def logic(): y.next = a and b  #! 'b' is read here | @always(...)
== signal hidden in a function: a=bit(), b=bit(), y=bit()
def other(): return bool(b)  #! 'b' is read here | as an argument
@always_comb
def logic(): y.next = a and other()
== gated clock: clk=bit(), en=bit(), q=mu(2)
gated = bit()
@always_comb
def gate(): gated.next = clk and en
@always(gated.posedge)
def count(): q.next = q + 1  #! comes out of logic | as an enable
== logic into a divided clock: clk=bit(), q=u(4)
half, n, twice = bit(), mu(3), u(4)
@always(clk.posedge)
def fast():
    half.next = not half
    n.next = n + 1
@always_comb
def double(): twice.next = 2 * n
@always(half.posedge)
def slow(): q.next = twice  #! 'twice' is still changing | as an enable
== shadow into a divided clock: clk=bit(), q=u(2)
half, n = bit(), mu(3)
low = n(2, 0)
@always(clk.posedge)
def fast():
    half.next = not half
    n.next = n + 1
@always(half.posedge)
def slow(): q.next = low  #! 'n' is still changing | as an enable
== clock that samples itself: clk=bit(), d=bit(), q=bit()
both = bit()
@always_comb
def gate(): both.next = clk and d
@always(clk.posedge)
def flop(): q.next = both  #! made from the clock | as an enable
== reset that can glitch: clk=bit(), a=bit(), q=mu(4)
pulse, late = reset(1, True), bit()
@always_comb
def copy(): late.next = a
@always_comb
def differ(): pulse.next = a != late
@always_seq(clk.posedge, reset=pulse)
def count(): q.next = q + 1  #! can glitch | from a register
== changing a signal through val: clk=bit(), d=u(4), q=u(4)
@always(clk.posedge)
def logic():
    v = d.val
    v[0] = 1  #! cannot be changed | Copy the value
    q.next = v
== vector as a clock: clk=u(1), q=mu(3)
@always(clk.posedge)
def count(): q.next = q + 1  #! used for its edges | Signal(bool(0))
== both edges: clk=bit(), q=mu(3)
@always(clk.posedge, clk.negedge)
def count(): q.next = q + 1  #! one clock edge | @always_seq
== asynchronous load: clk=bit(), load=bit(), d=u(2), q=mu(2)
@always(clk.posedge, load.posedge)
def count():
    if load: q.next = d  #! only load constants | with constants
    else: q.next = q + 1
== delay: q=bit()
@always(delay(5))
def tick(): q.next = not q  #! not for a delay | @always_seq
== two waits: clk=bit(), q=bit()
@instance
def logic():
    while True:
        yield clk.posedge
        q.next = 1
        yield clk.posedge  #! waits in several places | while True
== unbounded int: clk=bit(), q=bit()
@instance
def logic():  #! no bound | modbv
    n = 0
    while True:
        yield clk.posedge
        n += 1
        q.next = n % 2
== variable that names a signal: clk=bit(), d=bit(), q=bit()
@instance
def logic():
    last = False
    while True:
        yield clk.posedge
        q.next = last
        last = q or d  #! another name for a signal | bool(x)
== signal through a second variable: clk=bit(), c=bit(), d=bit(), q=bit()
@instance
def logic():
    last = False
    while True:
        yield clk.posedge
        q.next = last
        t = d if c else False
        last = t  #! another name for a signal | bool(x)
== python state: clk=bit(), q=u(4)
n = 0
@always(clk.posedge)
def count():
    nonlocal n
    n = (n + 1) % 16  #! outside the process | in a Signal
    q.next = n
== list as state: clk=bit(), d=u(2), q=u(2)
seen = [0]
@always(clk.posedge)
def count():
    q.next = seen[0]
    seen[0] = int(d)  #! outside the process | in a Signal
== list that grows: clk=bit(), q=u(2)
seen = [0]
@always(clk.posedge)
def count():
    seen.append(1)  #! append() has no circuit | Call it outside
    q.next = len(seen) % 4
== random: clk=bit(), q=u(2)
import random
@always(clk.posedge)
def draw(): q.next = random.randrange(4)  #! randrange() has no circuit | Call it outside
== time: clk=bit(), q=u(2)
@always(clk.posedge)
def draw(): q.next = now() % 4  #! now() has no circuit | Call it outside
== no width: a=u(2), y=u(2)
mid = Signal(0)
@always_comb
def one(): mid.next = a  #! 'mid' has no width | Signal(intbv(
@always_comb
def two(): y.next = mid
== true division: a=u(4), y=u(4)
@always_comb
def logic(): y.next = a / 2  #! gives a float | //
== float: a=u(4), y=u(4)
@always_comb
def logic(): y.next = int(a * 0.7)  #! float 0.7 | Scale it
== inverted bool: a=bit(), y=bit()
@always_comb
def logic(): y.next = ~a  #! never fits | not x
== next of another process: clk=bit(), y=mu(2), z=u(2)
@always(clk.posedge)
def count(): y.next = y + 1
@always(clk.posedge)
def early(): z.next = y.next  #! which process Python runs first | the signal itself
== next of an input: clk=bit(), a=bit(), y=bit()
@always(clk.posedge)
def early(): y.next = a.next  #! which process Python runs first | the signal itself
== next before logic assigns it: a=u(2), y=u(2), z=u(2)
@always(a)
def logic():
    z.next = y.next  #! 'y' is read here | @always(...)
    y.next = a
== next of a word that may be assigned: clk=bit(), a=u(2), b=u(2), y=u(2)
mem = [u(2) for _ in range(4)]
@always(clk.posedge)
def logic():
    mem[a].next = b
    y.next = mem[b].next  #! may just have been assigned | in a variable
== latch behind a constant that is true: en=bit(), d=u(2), q=u(2)
on = bit(1)
@always_comb
def logic():
    if on and en: q.next = d  #! would be a latch | Assign a default
== latch on a bit that is used: en=bit(), d=bit(), q=bit()
v, w = u(2), s(4)
@always_comb
def logic():
    v.next[0] = d
    if en: v.next[1] = d  #! would be a latch | Assign a default
@always_comb
def widen(): w.next = v.signed()
@always_comb
def use(): q.next = w[3]
== latch that only resets: clk=bit(), en=bit(), d=bit(), q=mu(2)
rst = reset(1, True)
@always_comb
def logic():
    if en: rst.next = d  #! would be a latch | Assign a default
@always_seq(clk.posedge, reset=rst)
def count(): q.next = q + 1
== loop of bits through a copy: a=u(2), y=u(2)
seen = u(2)
@always_comb
def swap(): y.next = concat(seen[0], seen[1]) ^ a  #! y_0 -> seen_0 -> y_1 | Put a register
@always_comb
def copy(): seen.next = y
== register into a copied clock: clk=bit(), y=u(2)
late, n = bit(), mu(2)
@always_comb
def copy(): late.next = clk
@always(clk.posedge)
def count(): n.next = n + 1
@always(late.posedge)
def hold(): y.next = n  #! a delta apart | copy the data along
== inverted clock that starts with an edge: clk=bit(), y=mu(2)
inverse = bit(0)
@always_comb
def invert(): inverse.next = not clk
@always(inverse.posedge)
def count(): y.next = y + 1  #! a clock edge in Python | Signal(bool(1))
== wide shift of which all is used: a=u(4), n=u(16), y=bit()
@always_comb
def logic(): y.next = (a << n) > 9  #! 65,535 bits | its low bits
== forgotten next: clk=bit(), y=u(2)
@always(clk.posedge)
def logic(): y[0] = 1  #! through .next | x.next[i]
== variable of one branch: a=u(2), y=u(2)
@always_comb
def logic():
    if a: v = 1
    y.next = v  #! not assigned on every path | before the branch
== enum as a number: clk=bit(), y=u(2)
t = enum("A", "B")
state = Signal(t.A)
@always(clk.posedge)
def logic(): y.next = state + 1  #! not a number | int()
== number as an enum: clk=bit(), y=bit()
t = enum("A", "B")
state = Signal(t.A)
@always(clk.posedge)
def logic():
    state.next = 1  #! holds items of an enum | item
    y.next = state == t.A
== slice backwards: a=u(4), y=u(2)
@always_comb
def logic(): y.next = a[0:2]  #! x[high:low] | x[2:0]
== try: a=u(2), y=u(2)
@always_comb
def logic():
    try: y.next = a  #! try has no circuit | with an if
    except ValueError: y.next = 0
== ram in logic: clk=bit(), a=u(2), y=u(4)
mem = Ram(UInt[4], 4)
@always(clk.posedge)
def write(): mem[a].next = a
@always_comb
def logic(): y.next = mem[a]  #! 'mem' is read here | clocked process
== shared variable: clk=bit(), y=u(4)
n = modbv(0)[4:]
@always(clk.posedge)
def count(): n[:] = n + 1
@always(clk.posedge)
def show(): y.next = n  #! which of them Python runs first | a Signal
"""


@cases(DESIGNS)
def test_it_is_refused_at_its_line(tmp_path, ports, body):
    with pytest.raises(HlsError) as refusal:
        convert_design(design_from(tmp_path, ports, body), "verilog")
    error, file = refusal.value, tmp_path / "block0.py"
    number, line = next((n, text) for n, text in enumerate(file.read_text().splitlines(), 1) if "#!" in text)
    rule, hint = (words.strip() for words in line.partition("#!")[2].split("|"))
    heading, source, carets, *_ = str(error).splitlines()
    assert error.status == 2
    assert heading.startswith(f"{file}:{number}: ") and rule in heading
    assert source.strip() == line.strip() and set(carets.strip()) == {"^"}
    assert hint in (error.hint or "")
