from myhdl import Signal, delay, instance, intbv

from hls.myhdl_compat.elaboration import scratch_signals
from hls.myhdl_compat.simulation import run_block


def test_a_run_restores_the_words_that_it_changed_and_copies_no_others():
    with scratch_signals():
        words = [Signal(intbv(3)[8:]) for _ in range(3)]
        untouched = words[2].val

        @instance
        def write():
            words[0].next = 7
            yield delay(1)
            words[1].next = 9

        run_block(write)
    assert [(int(word), int(word.next)) for word in words] == [(3, 3)] * 3
    assert words[2].val is untouched
