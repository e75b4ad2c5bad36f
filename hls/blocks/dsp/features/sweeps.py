"""When each feature of a window is computed."""

import functools
import operator

from hls.blocks.arith.division import division_steps
from hls.blocks.arith.newton_root import newton_rounds, newton_step_cycles
from hls.blocks.arith.table_root import ROOT_LATENCY
from hls.blocks.dsp.features.kinds import Windows
from hls.lang.numbers import Range

SHORTEST_INTERVAL = 2  # the root and the gain each read a value in its second clock
READOUT_LATENCY = 3  # read the sums, combine them, choose


class Sweeps:
    """A sweep visits the channels in order, one every `interval` clocks.

    Each of the first sweeps gives a kind that has no root. A kind with a root takes `rounds` sweeps, one for
    each Newton step, and only the last gives results. So the earlier ones run beside the other kinds.
    """

    def __init__(self, windows: Windows, channels: int, gain_bits: int | None, interval: int | None) -> None:
        """Without an `interval`, it is the shortest at which each divider needs only one subtractor."""
        self.channels = channels
        self.plain = [i for i, kind in enumerate(windows.kinds) if not kind.root]
        self.rooted = [i for i, kind in enumerate(windows.kinds) if kind.root]
        radicands = (windows.before_root[i] for i in self.rooted)
        self.radicands = functools.reduce(operator.or_, radicands, Range(0, 1))
        self.roots = windows.root_range(self.radicands)
        self.iterates = windows.newton and bool(self.rooted)
        root_steps = division_steps(self.roots) if self.iterates else 0
        self.interval = interval or max(SHORTEST_INTERVAL, gain_bits or 0, root_steps)
        self.rounds = newton_rounds(self.radicands) if self.iterates else 1
        self.first_rooted = max(0, len(self.plain) - (self.rounds - 1))
        self.count = self.first_rooted + len(self.rooted) * self.rounds
        root_cycles = newton_step_cycles(self.radicands) if self.iterates else ROOT_LATENCY
        # From a sweep's last channel to the next one's first, whose Newton step must have ended by then.
        self.turn = max(self.interval, root_cycles - (channels - 1) * self.interval if self.iterates else 0)
        sweeping = self.count * ((channels - 1) * self.interval + self.turn) - self.turn
        self.cycles = 1 + sweeping + READOUT_LATENCY + (root_cycles if self.rooted else 0)
        self.order = [kind * channels + n for kind in self.plain + self.rooted for n in range(channels)]
