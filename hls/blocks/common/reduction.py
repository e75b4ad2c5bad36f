"""Pipelined trees that reduce many values to one."""

from collections.abc import Callable

from myhdl import always, block

from hls.lang.ports import Circuit, Clock, Enable, Inputs, Outputs


@block
def tree_level(
    clk: Clock, enable: Enable, terms: Inputs, results: Outputs, combine: Callable[..., int], fan_in: int = 2
) -> Circuit:
    """Each result is `combine` (`sum` or `max`) of the next `fan_in` terms, one enabled clock later."""
    groups = [(terms[fan_in * i : fan_in * (i + 1)], result) for i, result in enumerate(results)]

    @always(clk.posedge)
    def reduce() -> None:
        if enable:
            for group, result in groups:
                result.next = combine(group)

    return reduce
