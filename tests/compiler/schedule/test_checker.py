"""Each kind of constraint is broken by hand in a schedule that has passed."""

import pytest

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.program import Load, Receive, Send, Store
from hls.compiler.schedule.checker import InvalidSchedule, check_schedule
from hls.compiler.schedule.times import Time
from tests.compiler.programs import schedule_of
from tests.compiler.schedule import loops


def assert_caught(schedule, because):
    with pytest.raises(InvalidSchedule, match=because):
        check_schedule(schedule)


def steps(schedule, kind):
    return [step for step in schedule.region.steps if isinstance(step, kind)]


def product_in(schedule):
    return next(node for node in walk(schedule.region.roots) if node.op is Op.MUL)


def carried(schedule, name):
    return next(each for each in schedule.region.carried if each.net.name == name)


def postpone(schedule, step, cycles):
    schedule.cycles[step] += cycles
    schedule.end += cycles


def test_logic_that_outlasts_the_clock():
    schedule = schedule_of(loops.dot)
    schedule.budget = 1.0
    assert_caught(schedule, "does not end within its cycle")


def test_an_operation_before_its_operand():
    schedule = schedule_of(loops.dot)
    schedule.times[product_in(schedule)] = Time(0, schedule.budget)
    assert_caught(schedule, "MUL is done before its operand is ready")


def test_an_operation_that_is_given_less_than_its_delay():
    schedule = schedule_of(loops.dot)
    product = product_in(schedule)
    schedule.times[product] = schedule.times[product]._replace(ns=1.0)
    assert_caught(schedule, "MUL is done before its operand is ready")


@pytest.mark.parametrize("cycles", [-1, 100], ids=["early", "after the end"])
def test_a_store_out_of_its_time(cycles):
    schedule = schedule_of(loops.histogram)
    schedule.cycles[steps(schedule, Store)[0]] += cycles
    assert_caught(schedule, "a Store is issued before its operands are ready, or after the end")


def test_a_beat_that_leaves_from_logic():
    schedule = schedule_of(loops.products)
    schedule.cycles[steps(schedule, Send)[0]] -= 1
    assert_caught(schedule, "a beat does not leave from registers")


def test_a_word_that_is_used_in_the_cycle_of_its_address():
    schedule = schedule_of(loops.dot)
    schedule.cycles[steps(schedule, Load)[0]] += 1
    assert_caught(schedule, "'a_word' is read when its port does not have it")


def test_a_word_that_is_given_less_than_the_rams_delay():
    schedule = schedule_of(loops.dot)
    word = ops.read(steps(schedule, Load)[0].word)
    schedule.times[word] = schedule.times[word]._replace(ns=0.1)
    assert_caught(schedule, "'a_word' is read when its port does not have it")


def test_a_stored_word_that_leaves_no_time_for_the_port():
    schedule = schedule_of(loops.histogram)
    schedule.budget = schedule.times[steps(schedule, Store)[0].value].ns
    schedule.times = {
        node: min(time, Time(time.cycle, schedule.budget)) for node, time in schedule.times.items()
    }
    assert_caught(schedule, "reaches its RAM too late in the cycle")


def test_a_load_that_overtakes_the_store_of_an_earlier_iteration():
    schedule = schedule_of(loops.histogram)
    postpone(schedule, steps(schedule, Store)[0], 1)
    assert_caught(schedule, "a Load overtakes a Store")


def test_beats_out_of_order():
    schedule = schedule_of(loops.thrice)
    postpone(schedule, steps(schedule, Send)[0], 2)
    assert_caught(schedule, "a Send overtakes a Send")


def test_a_store_that_is_not_forwarded():
    schedule = schedule_of(loops.histogram)
    schedule.forwarded.clear()
    assert_caught(schedule, "forwarded to the wrong load, or not at all")


def test_two_stores_at_one_port():
    schedule = schedule_of(loops.pairs_filled)
    postpone(schedule, steps(schedule, Store)[-1], 1)
    assert_caught(schedule, "two of Store share a port")


def test_too_few_copies_for_the_reads():
    schedule = schedule_of(loops.window(3))
    schedule.copies = dict.fromkeys(schedule.copies, 1)
    assert_caught(schedule, "'words' has too few ports")


def test_two_products_on_one_multiplier_in_a_cycle():
    schedule = schedule_of(loops.products, 350)
    one, other = schedule.units.multipliers
    one.slots |= {cycle + 1: pair for cycle, pair in other.slots.items()}
    assert_caught(schedule, "two operations share a unit")


def test_a_multiplier_that_starts_early():
    schedule = schedule_of(loops.products, 350)
    unit = schedule.units.multipliers[0]
    unit.slots = {cycle - 1: pair for cycle, pair in unit.slots.items()}
    assert_caught(schedule, "a unit starts before its operands are in registers")


def test_a_product_that_is_used_before_its_multiplier_gives_it():
    schedule = schedule_of(loops.products, 350)
    product = product_in(schedule)
    schedule.times[product] = Time(schedule.times[product].cycle - 1)
    assert_caught(schedule, "a result is read when its unit does not have it")


def test_an_interval_that_is_too_short_for_a_recurrence():
    schedule = schedule_of(loops.cubes, 150)
    schedule.interval -= 1
    assert_caught(schedule, "'level' is read before the iteration before has given it")


def test_a_carried_value_that_is_written_early():
    schedule = schedule_of(loops.dot)
    schedule.written[carried(schedule, "total").net] -= 1
    assert_caught(schedule, "'total' is written before its value is ready")


def test_an_exit_that_is_taken_before_its_test():
    schedule = schedule_of(loops.mark_until_large)
    schedule.decided -= 1
    assert_caught(schedule, "the loop's test is used before it is ready")


def test_a_store_of_an_iteration_that_may_be_unwanted():
    schedule = schedule_of(loops.mark_until_large)
    schedule.cycles[steps(schedule, Store)[0]] = schedule.decided - 1
    assert_caught(schedule, "has an effect before it is known to be wanted")


def test_a_result_that_a_wait_for_the_next_input_would_hold_up():
    schedule = schedule_of(loops.products)
    (receive,), (send,) = steps(schedule, Receive), steps(schedule, Send)
    schedule.times = {node: time._replace(cycle=time.cycle + 1) for node, time in schedule.times.items()}
    schedule.times[ops.ONE] = Time(0)
    postpone(schedule, receive, 1)
    postpone(schedule, send, 1)
    assert_caught(schedule, "a result waits for the next input")
