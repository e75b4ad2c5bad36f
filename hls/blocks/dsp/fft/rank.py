"""One rank of a single-path delay-feedback FFT.

The first `span` values of a block are stored. Each of the next `span` meets its partner: the sum goes
on, and the difference is stored. The differences then follow unasked, while the next block may come in,
so that the last frame needs no other to push it out.
"""

from dataclasses import dataclass
from typing import Any

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.delay import delay
from hls.blocks.common.words import range_of
from hls.blocks.dsp.fft.plan import Rank
from hls.lang.numbers import Range
from hls.lang.signals import Ram, signal, signals


@dataclass
class Path:
    """`coming` is set one clock before the values, which gives a RAM the time to fetch their partners."""

    coming: Any
    re: list[Any]
    im: list[Any]  # constant zeros while the values are real


def clocks_in(rank: Rank) -> int:
    """The factors of the last two ranks are 1 and -j, and take no multiplier."""
    return min(rank.span, 3)


class _Steps:
    def __init__(self, span: int, sending: Any) -> None:
        self.fetching, self.fetch_at = signal(), signal(Range.below(max(2, span)))
        self.storing, self.pairing, self.draining = signal(), signal(), signal()
        self.store_at, self.turn = signal(Range.below(max(2, span))), signal(Range.below(max(2, span)))
        self.sending = sending


def _like(values: list[Any], rank: Rank) -> list[Any]:
    return [0 if isinstance(value, int) else signal(rank.values) for value in values]


def path_after(given: Path, rank: Rank) -> Path:
    return Path(signal(), _like(given.re, rank), _like(given.re if rank.span > 1 else given.im, rank))


@block
def butterflies(clk: Any, rst: Any, advance: Any, given: Path, result: Path, rank: Rank) -> Any:
    sums = Path(signal(), _like(given.re, rank), _like(given.im, rank)) if rank.span > 1 else result
    steps = _Steps(rank.span, sums.coming)
    parts = [_sequencer(clk, rst, advance, given.coming, steps, rank.span)]
    for value, total in zip(given.re + given.im, sums.re + sums.im, strict=True):
        if not isinstance(value, int):
            parts.append(_butterfly(clk, advance, steps, value, total, rank))
    if rank.span == 2:
        parts.append(_quarter_turn(clk, rst, advance, steps.turn, sums, result))
    elif rank.span > 2:
        parts.append(_rotator(clk, rst, advance, steps.turn, sums, result, rank))
    return parts


@block
def _sequencer(clk: Any, rst: Any, advance: Any, coming: Any, steps: _Steps, span: int) -> Any:
    count, flushing, flushed = signal(Range.below(2 * span)), signal(), signal(Range.below(max(2, span)))

    @always_comb
    def fetch() -> None:
        steps.fetching.next = flushing or (coming and count >= span)
        steps.fetch_at.next = flushed if flushing else count % span
        steps.sending.next = steps.pairing or steps.draining

    @always_seq(clk.posedge, reset=rst)
    def step() -> None:
        if advance:
            steps.storing.next = coming
            steps.pairing.next = coming and count >= span
            steps.draining.next = flushing
            steps.store_at.next = count % span
            steps.turn.next = flushed
            if flushing:
                flushed.next = (flushed + 1) % span
                flushing.next = flushed != span - 1
            if coming:
                count.next = (count + 1) % (2 * span)
                if count == 2 * span - 1:
                    flushing.next = True

    return fetch, step


def _scaled(total: int, halves: bool) -> int:
    return (total + (total >> 1 & 1)) >> 1 if halves else total


@block
def _butterfly(clk: Any, advance: Any, steps: _Steps, value: Any, result: Any, rank: Rank) -> Any:
    """The real or the imaginary part of one channel."""
    halves, has_ram = rank.halves, rank.span > 1
    ram, older = Ram(rank.values, max(2, rank.span)), signal(rank.values)

    @always(clk.posedge)
    def pair() -> None:
        if advance:
            if has_ram and steps.fetching:
                older.next = ram[steps.fetch_at]
            if steps.storing:
                kept = _scaled(older - value, halves) if steps.pairing else int(value)
                if has_ram:
                    ram[steps.store_at].next = kept
                else:
                    older.next = kept
            if steps.pairing:
                result.next = _scaled(older + value, halves)
            elif steps.draining:
                result.next = older

    return pair


@block
def _quarter_turn(clk: Any, rst: Any, advance: Any, turn: Any, sums: Path, turned: Path) -> Any:
    odd, lanes = signal(), list(zip(sums.re, sums.im, turned.re, turned.im, strict=True))

    @always(clk.posedge)
    def swap() -> None:
        if advance:
            odd.next = turn != 0
            if turned.coming:
                for re, im, new_re, new_im in lanes:
                    new_re.next = im if odd else re
                    new_im.next = -re if odd else im

    return swap, delay(clk, sums.coming, turned.coming, 1, advance, rst)


@block
def _rotator(clk: Any, rst: Any, advance: Any, turn: Any, sums: Path, turned: Path, rank: Rank) -> Any:
    fraction, half = rank.fraction, 1 << rank.fraction - 1
    factor = Range(-(1 << fraction), 1 << fraction)
    cosines, sines = (Ram(factor, rank.span, part.tolist()) for part in rank.twiddles())
    cos, sin, multiplying = signal(factor), signal(factor), signal()
    most = range_of(sums.re[0]).magnitude << fraction
    lanes = [
        (*values, *signals(Range(-most, most), 4))
        for values in zip(sums.re, sums.im, turned.re, turned.im, strict=True)
    ]

    @always(clk.posedge)
    def rotate() -> None:
        if advance:
            if sums.coming:
                cos.next = cosines[turn]
                sin.next = sines[turn]
            for re, im, new_re, new_im, re_cos, im_sin, re_sin, im_cos in lanes:
                if multiplying:
                    re_cos.next = re * cos
                    im_sin.next = im * sin
                    re_sin.next = re * sin
                    im_cos.next = im * cos
                if turned.coming:
                    new_re.next = (re_cos - im_sin + half) >> fraction
                    new_im.next = (re_sin + im_cos + half) >> fraction

    return (
        rotate,
        delay(clk, sums.coming, multiplying, 1, advance, rst),
        delay(clk, multiplying, turned.coming, 1, advance, rst),
    )
