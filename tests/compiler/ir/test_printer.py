from hls import UInt
from hls.compiler.ir import ops
from hls.compiler.ir.printer import program_text
from hls.compiler.ir.program import (
    Array,
    Carried,
    EndPacket,
    Load,
    Loop,
    Origins,
    Program,
    Receive,
    Send,
    SourceLoop,
    Store,
    counted_loop,
    register,
)
from tests.compiler.programs import inputs


def text_of(body, carried=()):
    calls = Loop(body, list(carried), [SourceLoop(None, "call", None, False)], trips=1)
    return program_text(Program("top", calls, [], Origins(), None))


def test_each_kind_of_step_has_its_line():
    x, word, last, count = inputs(x=UInt[4], word=UInt[8], last=UInt[1], count=UInt[4])
    table = Array("table", UInt[8], 16, initial=(0,) * 16)
    body = [
        Receive({}, register("first", UInt[1]), ops.ONE, consumes=False),
        Receive({x.detail: ("x", 0)}, last.detail, ops.ONE),
        Load(word.detail, table, x, ops.ONE),
        Store(table, count, ops.mul(x, x), last),
        Send((word, ops.mul(x, x)), None, ops.not_(last)),
        EndPacket(last),
    ]
    assert text_of(body, [Carried(count.detail, ops.ZERO, x)]).splitlines() == [
        "kernel top",
        "state table: 16 x UInt[8]",
        "call (count = 0):",
        "    first = peek",
        "    x, last = receive",
        "    word = load table[x]",
        "    %1: 0..225 = mul x, x",
        "    store table[count] = %1 if last",
        "    %2: UInt[1] = not last",
        "    send word, %1 if %2",
        "    end packet if last",
        "    next count = x",
        "    again",
    ]


def test_loops_are_indented_and_nets_of_one_name_are_told_apart():
    first, second = (counted_loop("fill", 3, None, lambda index: []) for _ in range(2))
    second.carried[0].final = register("index", second.carried[0].net.range)
    second.abort = ops.eq(ops.read(second.carried[0].net), ops.ONE)
    assert text_of([first, second]).splitlines()[6:] == [
        "        again if %2",
        "    fill of at most 3 (index.2 = 0):",
        "        %3: 1..3 = add index.2, 1",
        "        next index.2 = final index.3 = %3",
        "        %4: UInt[1] = eq index.2, 1",
        "        abort if %4",
        "        %5: UInt[1] = ne index.2, 2",
        "        again if %5",
        "    again",
    ]
