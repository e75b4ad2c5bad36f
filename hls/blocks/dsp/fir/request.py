"""The response that is asked of a filter: taps that give it, or a refusal that says what would."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from hls.blocks.dsp.fir.taps import MOST_TAPS, Taps, response
from hls.lang.units import show_hertz
from hls.support.errors import HlsError

# The width of each window's main lobe, in units of rate / taps.
WINDOWS = {"barthann": 4, "hamming": 4, "hann": 4, "blackman": 6, "blackmanharris": 8}
MOST_TAP_BITS = 25
ROOM = 7 / 8  # of the way from the band to 0 Hz or the Nyquist rate, the most that a default transition takes

Span = tuple[float, float]


@dataclass(frozen=True)
class Achieved:
    """The response that a set of taps gives."""

    ripple: float
    attenuation: float  # in dB

    def __str__(self) -> str:
        stops = f" and {self.attenuation:.1f} dB of attenuation" if math.isfinite(self.attenuation) else ""
        return f"{self.ripple:.2%} of ripple{stops}"


@dataclass(frozen=True)
class Request:
    """Transitions lie outside the band. With a window they straddle its edges, where the gain is a half."""

    rate: float
    band: Span
    ripple: float
    attenuation: float
    transition: Span | None
    window: str | None

    @property
    def nyquist(self) -> float:
        return self.rate / 2

    @property
    def leakage(self) -> float:
        return float(10 ** (-self.attenuation / 20))

    def widths(self, count: int) -> Span:
        """Of the lower and the upper transition. By default, what `count` taps manage with ease."""
        if self.transition:
            return self.transition
        if self.window:
            width = WINDOWS[self.window] * self.rate / count
        else:
            decibels = -20 * math.log10(min(self.ripple, self.leakage))
            rooms = [ROOM * room for room in (self.band[0], self.nyquist - self.band[1]) if room]
            width = min([max(2, decibels / 14) * self.rate / count, *rooms])
        return width, width

    def bands(self, count: int) -> tuple[Span, list[Span]]:
        """The pass band, and those stop bands for which the transitions leave room."""
        (low, high), (below, above) = self.band, self.widths(count)
        if self.window:
            low, high = low and low + below / 2, high if high == self.nyquist else high - above / 2
        stops = [(0.0, low - below), (high + above, self.nyquist)]
        return (low, high), [(start, end) for start, end in stops if start <= end]

    def gain(self, values: np.ndarray, span: Span) -> np.ndarray:
        """All through the span, and at its very ends."""
        shares, gains = response(values)
        ends = np.array(span) / self.rate
        at_ends = np.abs(np.exp(-2j * np.pi * np.outer(ends, np.arange(len(values)))) @ values)
        return np.concatenate([at_ends, gains[(shares >= ends[0]) & (shares <= ends[1])]])

    def achieved(self, values: np.ndarray) -> Achieved:
        """An overshoot in a transition counts as ripple."""
        passed, stops = self.bands(len(values))
        least = self.gain(values, passed).min() if passed[0] <= passed[1] else 0
        leak = max((self.gain(values, stop).max() for stop in stops), default=0)
        ripple = max(1 - least, response(values)[1].max() - 1)
        return Achieved(float(ripple), -20 * math.log10(leak) if leak else math.inf)

    def is_met(self, values: np.ndarray) -> bool:
        got = self.achieved(values)
        return got.ripple <= self.ripple and got.attenuation >= self.attenuation

    def design(self, count: int) -> np.ndarray | None:
        """Real taps, or None if the Remez exchange does not converge."""
        from scipy import signal

        low, high = self.band
        if high == self.nyquist and count % 2 == 0:
            count -= 1  # an even number of symmetric taps always stops the Nyquist rate
        if self.window:
            edges = [edge for edge in self.band if 0 < edge < self.nyquist]
            return np.array(signal.firwin(count, edges, window=self.window, pass_zero=not low, fs=self.rate))
        # The exchange diverges in a transition that is wider than the other, or than the taps need.
        easy = dataclasses.replace(self, transition=None).widths(count)
        width = min(*self.widths(count), *easy)
        bands = [(0, low - width, 0), (low, high, 1), (high + width, self.nyquist, 0)]
        bands = [band for band in bands if band[0] < band[1]]
        edges, gains = [edge for band in bands for edge in band[:2]], [band[2] for band in bands]
        weights = [1 / (self.ripple if gain else self.leakage) for gain in gains]
        try:
            values = signal.remez(count, edges, gains, weight=weights, fs=self.rate, maxiter=60)
        except ValueError:
            return None
        return values if np.isfinite(values).all() and values.any() else None

    def __str__(self) -> str:
        return f"{self.ripple:.2%} of ripple and {self.attenuation:g} dB"


def check_band(band: Span, rate: float, decimate: int, stage: str) -> None:
    """Refuses a band that no filter at this rate can pass."""
    low, high = band
    if low >= high:
        raise HlsError(f"the band must rise, but goes from {show_hertz(low)} to {show_hertz(high)}")
    if high > (nyquist := rate / decimate / 2):
        signal = f"a signal at {show_hertz(rate)}" + (f", decimated by {decimate}" if decimate > 1 else "")
        example = f"[{show_hertz(min(low, nyquist / 4))}, {show_hertz(0.9 * nyquist)}]"
        raise HlsError(
            f"the band reaches {show_hertz(high)}, above the Nyquist rate of {show_hertz(nyquist)} "
            f"for {signal}",
            hint=f'Lower it, as in --set "{stage}.band={example}".',
        )
    if low == 0 and high == rate / 2:
        raise HlsError("the band covers every frequency, so there is nothing to filter")


def designed_taps(request: Request, count: int, bits: int, stage: str) -> Taps:
    """Taps that meet the request after rounding, or else a refusal."""
    values = request.design(count)
    if values is None:
        problem = f"the Remez exchange finds no filter of {count} taps for this band"
        raise HlsError(problem, hint=_what_works(request, count, bits, stage))
    taps = Taps.rounded(values, bits)
    if not request.is_met(taps.values):
        raise missed(request, taps, bits, _what_works(request, count, bits, stage))
    return taps


def missed(request: Request, taps: Taps, bits: int, hint: str) -> HlsError:
    """The error for taps that do not meet the request."""
    widths = " and ".join(dict.fromkeys(show_hertz(round(width, 2)) for width in request.widths(len(taps))))
    return HlsError(
        f"{len(taps)} taps of {bits} bits give {request.achieved(taps.values)}, "
        f"but {request} are asked for, with transitions of {widths}",
        hint=hint,
    )


def _what_works(request: Request, count: int, bits: int, stage: str) -> str:
    """Tries wider taps, and then more of them."""
    more = count
    while more <= MOST_TAPS:
        values = request.design(more)
        if values is not None and request.is_met(values):
            for wider in range(bits, MOST_TAP_BITS + 1):
                if request.is_met(Taps.rounded(values, wider).values):
                    changes = [("taps", count, more), ("tap_bits", bits, wider)]
                    flags = [f"--set {stage}.{key}={new}" for key, old, new in changes if new != old]
                    return f"It is met with {' '.join(flags)}. Or ease ripple, attenuation or transition."
        more += 2 * max(1, more // 8)
    return "More taps do not help. Ease ripple, attenuation or transition, or choose another method."
