"""Each rule is broken by hand in a program that keeps them all."""

import pytest

from hls import Memory, UInt, kernel
from hls.compiler import kernel_flow
from hls.compiler.ir import ops
from hls.compiler.ir.program import Load, Send, Store, register
from hls.compiler.ir.verifier import InvalidProgram, verify_program
from hls.compiler.transforms.kernel.close_loops import close_loops
from tests.compiler.programs import own_loops, read, steps, target


@kernel
def summed(words: Memory[UInt[8], 8]):
    total = 0
    for i in range(8):
        total += words[i]
    return total


@pytest.fixture
def program():
    program = close_loops(read(summed))
    verify_program(program)
    return program


def assert_refused(program, because):
    with pytest.raises(InvalidProgram, match=because):
        verify_program(program)


def test_a_net_is_defined_once(program):
    own_loops(program)[0].body *= 2
    assert_refused(program, "'words_word' is defined twice")


def test_a_net_is_defined_before_it_is_read(program):
    program.calls.body.insert(0, program.calls.body.pop())
    assert_refused(program, "is read where it has no value")


def test_a_result_of_a_loop_reads_no_stray_net(program):
    own_loops(program)[0].again = ops.read(register("stray", UInt[1]))
    assert_refused(program, "'stray' is read where it has no value")


def test_a_closed_loop_hides_its_nets(program):
    (send,), (load,) = steps(program, Send), steps(program, Load)
    send.values = (ops.read(load.word), *send.values[1:])
    verify_program(program, loops_are_closed=False)
    assert_refused(program, "'words_word' is read where it has no value")


@pytest.mark.parametrize(
    ("kind", "part", "value", "because"),
    [
        (Load, "index", 8, "an index of 'words' can be"),
        (Store, "index", -1, "an index of 'words' can be"),
        (Store, "value", 256, "a word of 'words' can be"),
        (Store, "when", 2, "a predicate is not a truth value"),
    ],
)
def test_an_operand_stays_within_its_range(program, kind, part, value, because):
    setattr(steps(program, kind)[0], part, ops.const(value))
    assert_refused(program, because)


@pytest.mark.parametrize("test", ["again", "abort"])
def test_the_tests_of_a_loop_are_truth_values(program, test):
    setattr(own_loops(program)[0], test, ops.const(2))
    assert_refused(program, "a loop's test is not a truth value")


@pytest.mark.parametrize("part", ["initial", "next"])
def test_a_carried_value_fits_its_net(program, part):
    setattr(own_loops(program)[0].carried[0], part, ops.const(8))
    assert_refused(program, "'i' can be")


@pytest.mark.parametrize(("test", "value"), [("again", ops.ZERO), ("abort", ops.ONE)])
def test_the_calls_go_on_for_ever(program, test, value):
    setattr(program.calls, test, value)
    assert_refused(program, "the calls come to an end")


def test_a_beat_has_every_lane(program):
    steps(program, Send)[0].values += (ops.ZERO,)
    assert_refused(program, "does not have the lanes of the output")


def test_the_pass_that_breaks_a_rule_is_named(monkeypatch):
    def defines_twice(program):
        program = close_loops(program)
        program.calls.body *= 2
        return program

    monkeypatch.setattr(kernel_flow, "bank_arrays", defines_twice)
    with pytest.raises(InvalidProgram, match="after the pass 'bank': .* is defined twice"):
        kernel_flow.compile_program(read(summed), kernel_flow.Options(target()))
