"""The cycles of one region of a state machine."""

from hls.compiler.frontend.kernels.graph import Exit, Graph, Load, Region, Store
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Memory, Net
from hls.compiler.schedule import delays
from hls.compiler.schedule.timetable import Time, Timetable, is_product

DEEPEST_LUT_RAM = 128  # a deeper one is a block RAM, whose word comes a cycle after its address
FROM_PORT = 1e6  # no logic may follow in the same cycle


def is_block_ram(memory: Memory) -> bool:
    return memory.depth > DEEPEST_LUT_RAM


class RegionTiming:
    """`multipliers` are shared by all regions. With 0, each product has its own."""

    def __init__(self, graph: Graph, region: Region, budget: float, multipliers: int, choices: int) -> None:
        self.graph, self.region, self.multipliers = graph, region, multipliers
        self.product_delay = delays.MULTIPLIER + delays.selector(choices)
        self.timetable = Timetable(budget, self._on_multiplier)
        self.products: dict[tuple[int, int], Expr] = {}  # by cycle and multiplier
        self.cycle_of: dict[Load | Store | Exit, int] = {}
        self._done: list[int] = []  # for each access, the first cycle in which the region may be left
        self._read_at: dict[Memory, set[int]] = {}
        self._written_at: dict[Memory, int] = {}

    def schedule(self, arguments: list[Net]) -> None:
        self.timetable.times = {ops.read(net): Time(0, FROM_PORT) for net in arguments}
        self.is_entry = bool(arguments)
        for leaving in self.region.exits:
            for access in self.region.accesses[len(self._done) : leaving.accesses]:
                self._done.append(self._load(access) if isinstance(access, Load) else self._store(access))
            self.cycle_of[leaving] = self._exit(leaving)

    @property
    def length(self) -> int:
        return 1 + max((self.cycle_of[leaving] for leaving in self.region.exits), default=0)

    def _exit(self, leaving: Exit) -> int:
        table, done = self.timetable, max(self._done, default=-1)
        decided, moved = table.place([leaving.when]), table.place(leaving.moves.values())
        if leaving.target is not None:
            return max(decided.cycle, moved.cycle, done)
        # The last cycle repeats while the output waits, so nothing that it depends on may change in it.
        latest = max(decided, moved)
        steady = latest.registered if self.region.accesses else latest.cycle
        return max(steady, table.place(self.graph.outputs).registered, done + 1, self.is_entry)

    def _load(self, load: Load) -> int:
        table, word, reads = self.timetable, ops.read(load.word), self._read_at.setdefault(load.memory, set())
        start = max(table.place([load.index]), Time(self._written_at.get(load.memory, -1) + 1))
        if is_block_ram(load.memory):
            cycle = table.fit(word, start.cycle, start.ns + delays.LEVEL, delays.LEVEL).cycle
            while cycle in reads:
                cycle += 1
            table.times[word] = table.fit(word, cycle + 1, delays.BLOCK_RAM, delays.BLOCK_RAM)
        else:
            access = delays.look_up(load.index.range.bits)
            table.times[word] = table.fit(word, start.cycle, start.ns + access, access)
            cycle = table[word].cycle
        reads.add(cycle)
        self.cycle_of[load] = cycle
        return table[word].cycle

    def _store(self, store: Store) -> int:
        ready = self.timetable.place([store.index, store.value, store.when])
        earlier = [self._written_at.get(store.memory, -1) + 1, *self._read_at.get(store.memory, ())]
        cycle = self.cycle_of[store] = self._written_at[store.memory] = max(ready.cycle, *earlier)
        return cycle

    def _on_multiplier(self, node: Expr) -> Time | None:
        if not (self.multipliers and is_product(node)):
            return None
        cycle = max(self.timetable[arg].registered for arg in node.args)
        while all((cycle, unit) in self.products for unit in range(self.multipliers)):
            cycle += 1
        self.products[
            next((cycle, u) for u in range(self.multipliers) if (cycle, u) not in self.products)
        ] = node
        return self.timetable.fit(node, cycle, self.product_delay, self.product_delay)


def longest_call(graph: Graph, timings: dict[Region, RegionTiming], while_passes: int) -> int:
    """The most cycles from taking an input to offering its result, with so many passes of each while loop."""
    order = {region: position for position, region in enumerate(graph.regions)}
    looping: dict[Region, int] = {}

    def longest(start: Region, goal: Region | None) -> int:
        reached, best = {start: 0}, 0
        for region in graph.regions[order[start] :]:
            for leaving in region.exits if region in reached else ():
                cycles = reached[region] + looping.get(region, 0) + timings[region].cycle_of[leaving] + 1
                if leaving.target is goal:
                    best = max(best, cycles)
                elif leaving.target and order[leaving.target] > order[region]:
                    reached[leaving.target] = max(reached.get(leaving.target, 0), cycles)
        return best

    for region in reversed(graph.regions):
        if region.is_loop:
            looping[region] = longest(region, region) * (
                while_passes if region.passes is None else region.passes
            )
    return longest(graph.entry, None) - 1
