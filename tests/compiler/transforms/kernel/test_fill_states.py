from hls import Memory, State, UInt, kernel
from hls.compiler.ir.program import Store
from tests.compiler.programs import across, assert_same_beats

short = State(Memory[UInt[8], 4], init=[9, 8, 7, 6])
long = State(Memory[UInt[8], 8], init=list(range(20, 28)))
constant = State(Memory[UInt[8], 16], init=list(range(16)))


@kernel
def exchange(at: UInt[3], x: UInt[4]):
    old = short[at >> 1], long[at]
    short[at >> 1], long[at] = x, constant[x]
    return old


@kernel
def look_up(x: UInt[4]):
    scratch: Memory[UInt[8], 4] = [x] * 4
    return constant[x] + scratch[x & 3]


def test_one_loop_fills_every_state_that_is_written():
    (loop,) = across("fill states", exchange)[1].setup
    assert loop.trips == 8
    assert {step.array.name for step in loop.body if isinstance(step, Store)} == {"short", "long"}


def test_the_loop_brings_back_the_first_contents_whatever_the_ram_held():
    fresh, _ = across("fill states", exchange)
    _, used = across("fill states", exchange)
    for store in used.setup[0].body:
        store.array.initial = (255,) * store.array.length
    assert_same_beats(fresh, used)


def test_a_state_that_is_only_read_and_a_local_memory_need_no_filling():
    before, after = across("fill states", look_up)
    assert after is before and not after.setup
