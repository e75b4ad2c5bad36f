"""Input for a design with a kernel whose calls are long: whole calls, as many as fit in so many cycles."""

import itertools
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hls.compiler.kernel_stage import KernelStage, Trial
from hls.data.stimulus.random_packets import Pattern, RandomPackets
from hls.design.circuit import blamed_on_user
from hls.design.reference import run_model
from hls.lang.beats import Beats
from hls.lang.checked_python import EndlessLoop
from hls.lang.framing import packet_ends
from hls.lang.numbers import shape_of
from hls.lang.stage import Stage
from hls.lang.values import raw_range
from hls.support.errors import HlsError

PATTERNS = (Pattern.NOISE, *list(Pattern)[1:], Pattern.NOISE, Pattern.FEW_VALUES)
TAME = (Pattern.INDICES, Pattern.RISING_INDICES, Pattern.BITS)  # tried where another gives no result
SHORT_LENGTHS = (1, 2, 3, 5, 8, 13, 16, 32, 64)
GROWTH, LONGEST_PACKET = 4, 1 << 15
ENOUGH_PACKETS, MOST_FAILURES = 10, 4
SLOW_CALL, LONGEST_CALL = 100_000, 10_000_000  # cycles


def long_kernels(stages: Sequence[Stage]) -> list[KernelStage]:
    return [stage for stage in stages if isinstance(stage, KernelStage) and stage.has_long_calls]


def goes_by_calls(stages: Sequence[Stage]) -> bool:
    """Whether its random input is made here. A first stage that names no input must have data."""
    return stages[0].takes() is not None and bool(long_kernels(stages))


def has_slow_calls(stages: Sequence[Stage]) -> bool:
    """Whether an HDL simulator needs tens of seconds for each call, by the model's last run."""
    return goes_by_calls(stages) and any(k.cycles_per_call > SLOW_CALL for k in long_kernels(stages))


def memory_beats(stages: Sequence[Stage]) -> int | None:
    """The beats of a call, for the first kernel that fills a Memory."""
    return next((k.input_framing.beats for k in long_kernels(stages) if k.input_framing.memories), None)


def try_out(stages: Sequence[Stage], beats: Beats, is_random: bool = False) -> Trial | None:
    """The models' run, up to the last kernel with long calls. None if random input keeps one going."""
    kernels, cycles, results = long_kernels(stages), len(beats), list[int]()
    for stage in stages:
        if len(results) == len(kernels):
            break
        if stage is not kernels[len(results)]:
            beats = run_model(stage, beats)
            continue
        with blamed_on_user(f"the model of stage '{stage.name}'"):
            try:
                trial = kernels[len(results)].trial(beats, is_random)
            except EndlessLoop:
                return None
        beats, cycles = trial.output, cycles + trial.cycles
        results.append(trial.results)
    return Trial(beats, cycles, min(results, default=len(beats)))


def call_ends(stages: Sequence[Stage], beats: Beats) -> np.ndarray:
    """The rows before which the input can be cut, and closed, with no call left short."""
    first = stages[0]
    if isinstance(first, KernelStage) and first.input_framing.memories:
        return first.input_framing.call_ends(beats.last)
    size = memory_beats(stages) or 1
    return np.union1d(np.arange(size, len(beats), size), packet_ends(beats.last))


def pieces(stages: Sequence[Stage], beats: Beats) -> list[np.ndarray]:
    """The rows of each part that can be left out on its own."""
    return np.split(np.arange(len(beats)), call_ends(stages, beats)[:-1])


def closed_for(stages: Sequence[Stage], beats: Beats) -> Beats:
    """What a kernel has sent of a packet that never ends depends on its schedule."""
    return beats.closed() if any(kernel.takes_packets for kernel in long_kernels(stages)) else beats


def first_calls(stages: Sequence[Stage], beats: Beats, cycles: int) -> tuple[Beats, int]:
    """As many as take about so many cycles, and one at least. Also gives the cycles."""
    ends, count = call_ends(stages, beats), 1
    best: tuple[Beats, int] | None = None
    while len(ends):
        part = closed_for(stages, beats.take(slice(ends[count - 1])))
        try:
            trial = try_out(stages, part)
        except HlsError:  # too short for some stage; any other fault shows again on the whole input
            trial = None
        cost = trial.cycles if trial else len(part)
        if best and cost > cycles:
            break
        best, before = (part, cost), count
        count = min(len(ends), GROWTH * count, count * cycles // cost)
        if count <= before + before // 8 and count < len(ends) or count == before:
            break
    return best or (beats, 0)


@dataclass(frozen=True)
class Wanted:
    beats: int
    cycles: int  # these come first, except that there is always one call
    seed: int = 1
    ends_early: bool = False  # some packets end before a Memory is full
    favourites: Sequence[int] = ()  # values that the design tests for
    spares_slow_calls: bool = False  # from ending early, which takes as long as a whole call


def random_calls(stages: Sequence[Stage], wanted: Wanted) -> Beats:
    """Closed packets, of which most give a result. It is empty if every one takes too long."""
    maker, chosen = _Maker(stages, wanted), list[Beats]()
    if any(kernel.least_cycles > LONGEST_CALL for kernel in long_kernels(stages)):
        return maker.refused
    beats = cycles = 0
    for packet, cost in maker.packets():
        is_enough = beats >= wanted.beats and (len(chosen) >= ENOUGH_PACKETS or 8 * cycles > wanted.cycles)
        if chosen and (is_enough or cycles + cost > wanted.cycles):
            break
        chosen.append(packet)
        beats, cycles = beats + len(packet), cycles + cost
        if len(chosen) == 1 and 2 * cost > wanted.cycles:  # drawing another would take as long again
            break
    if not chosen:
        return maker.refused
    if wanted.ends_early and not (wanted.spares_slow_calls and has_slow_calls(stages)):
        for number, packet in enumerate(maker.early_packets()[: 1 + len(chosen) // 4]):
            chosen.insert(1 + 3 * number, packet)
    joined, first = Beats.joined(chosen), stages[0]
    if isinstance(first, KernelStage) and first.states:  # each was tried from a reset
        joined = joined.take(first.accepts(joined))
    return joined.closed()


class _Maker:
    def __init__(self, stages: Sequence[Stage], wanted: Wanted) -> None:
        self.stages, self.wanted, self.rng = stages, wanted, random.Random(wanted.seed)
        kernels, first = long_kernels(stages), stages[0]
        lengths = [array.length for kernel in kernels for array in kernel.compiled.program.arrays]
        self.long = 3 * max(lengths, default=0) + max(SHORT_LENGTHS)  # so that a delay line goes round
        self.unit, self.is_fixed = memory_beats(stages), False
        self.source = RandomPackets(first.source, self.rng, min(lengths, default=16), {}, wanted.favourites)
        if isinstance(first, KernelStage) and (name := first.element_field):
            framing, given, self.is_fixed = first.input_framing, first.source[name].range, True
            types = {memory: shape_of(framing.parts[memory]) for memory in framing.memories}
            self.source.indices = max(2, min(size for _, shape in types.values() for size in shape))
            self.source.spans[name] = [
                (span, given.overlap(raw_range(types[memory][0])) or given)
                for memory, span in framing.memories.items()
            ]
        self.filters_rows = not (isinstance(first, KernelStage) and first.takes_packets)
        self.refused = self.source.packet(0, Pattern.NOISE)  # by a model, which will then say why

    def packets(self) -> Iterator[tuple[Beats, int]]:
        """Each with its cycles."""
        longest, found = self._longest()
        yield from found
        failures = 0
        for turn, pattern in enumerate(itertools.cycle(PATTERNS[1:] + PATTERNS[:1])):
            lengths = SHORT_LENGTHS[turn : turn + 1] if turn < 2 else SHORT_LENGTHS
            found = self._drawn(longest if self.unit else min(longest, self.rng.choice(lengths)), pattern)[0]
            if (failures := 0 if found else failures + 1) == MOST_FAILURES:
                return
            for packet, cycles in found:
                goes_on = self.is_fixed and turn % 3 == 1  # a packet may hold several calls
                yield packet.with_last(packet.last & (not goes_on)), cycles

    def early_packets(self) -> list[Beats]:
        if not self.unit or self.unit == 1:
            return []
        lengths = dict.fromkeys((self.rng.randrange(1, self.unit), self.unit - 1, 1))
        tried = (self._tried(length, Pattern.NOISE) for length in lengths)
        return [each[0] for each in tried if each]

    def _longest(self) -> tuple[int, list[tuple[Beats, int]]]:
        """A packet that fills every array and gives a result, if the cycles allow."""
        length, goal = self.unit or 1, self.unit or self.long
        found, has_result = self._drawn(length, Pattern.NOISE)
        while not self.is_fixed and length < LONGEST_PACKET and (length < goal or not has_result):
            if not found or 2 * GROWTH * found[0][1] > self.wanted.cycles * (1 if has_result else 2):
                break
            longer = min(GROWTH * length, goal) if length < goal else GROWTH * length
            drawn = self._drawn(longer, Pattern.NOISE)
            if not drawn[0] or (has_result and not drawn[1]):
                break
            length, (found, has_result) = longer, drawn
        return length, found

    def _drawn(self, length: int, pattern: Pattern) -> tuple[list[tuple[Beats, int]], bool]:
        """A packet of this pattern. If it gives no result, a tamer one that does goes before it."""
        found: list[tuple[Beats, int]] = []
        for each in dict.fromkeys((pattern, *TAME)):
            if tried := self._tried(length, each):
                packet, trial = tried
                if trial.results:
                    return [(packet, trial.cycles), *found], True
                found = found or [(packet, trial.cycles)]
        return found, False

    def _tried(self, length: int, pattern: Pattern) -> tuple[Beats, Trial] | None:
        packet = self.source.packet(length, pattern)
        if self.filters_rows:
            packet = packet.take(self.stages[0].accepts(packet)).closed()
        try:
            trial = try_out(self.stages, packet, is_random=True) if len(packet) else None
        except HlsError:
            self.refused = packet
            return None
        return (packet, trial) if trial else None
