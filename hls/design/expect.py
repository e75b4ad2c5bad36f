"""A design file's `expect:` mapping: bounds on the metrics of a run."""

from collections.abc import Mapping, Sequence

from hls.data.metrics import SHARES
from hls.lang.stage import Stage
from hls.support.errors import HlsError, did_you_mean
from hls.support.yaml_file import Document

KNOWN = (*SHARES, "cycles", "latency_cycles", "response_cycles", "cycles_per_epoch")


def counts_cycles(metric: str) -> bool:
    """Such a metric needs a hardware run, and is bounded from above. The rest are bounded from below."""
    return "cycles" in metric.split("_")


def check_expect(expect: Mapping[str, float], stages: Sequence[Stage], document: Document) -> None:
    has_own_metrics = any(
        type(s).measure is not Stage.measure or type(s).score is not Stage.score for s in stages
    )
    for metric, bound in expect.items():
        location = document.location("expect", metric)
        hint = did_you_mean(metric, KNOWN)
        # A stage's own metrics are not known before it has run.
        is_misspelt = hint.endswith("?") and not counts_cycles(metric)
        if metric not in KNOWN and (is_misspelt or not has_own_metrics):
            raise HlsError(f"unknown metric '{metric}'", location, hint)
        if metric in SHARES and not 0 <= bound <= 1:
            raise HlsError(f"'{metric}' runs from 0 to 1, so it cannot be {bound:g}", location)


def _beside(metric: str, measured: Mapping[str, float]) -> str:
    """Where answers are discarded, neither an accuracy nor the share kept means much alone."""
    other = "accuracy" if metric == "kept" else "kept"
    return f" ({other} is {measured[other]:.4g})" if metric in SHARES and other in measured else ""


def missed(expect: Mapping[str, float], measured: Mapping[str, float]) -> list[str]:
    """One line for each bound that was not met."""
    lines = []
    for metric, bound in expect.items():
        value = measured.get(metric)
        if value is None:
            lines.append(f"{metric} is expected, but the run did not measure it")
        elif not (value <= bound if counts_cycles(metric) else value >= bound):
            side = "most" if counts_cycles(metric) else "least"
            shown = f"{value:.10g}{_beside(metric, measured)}"
            lines.append(f"{metric} is {shown}, but at {side} {bound:.10g} is expected")
    return lines
