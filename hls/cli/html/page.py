"""One self-contained page about one run."""

from collections.abc import Iterator

from hls.backend.estimate.summary import Estimate, cached_estimate, estimate
from hls.cli.html import figures
from hls.cli.html.figures import Picture
from hls.cli.html.schedules import render, schedules_of
from hls.data import metrics
from hls.design.design import StreamDesign
from hls.lang.stage import Stage
from hls.lang.units import as_written
from hls.sim.run import Result
from hls.support.errors import HlsError

SLOWEST_SIGNAL_HZ = 150  # anything slower is drawn as a row of feature vectors


def report_page(design: StreamDesign, result: Result, summary: list[tuple[str, str]]) -> str:
    classes, is_classifier = design.links[-1].classes, metrics.answers(result.output) is not None
    stages = [
        {"name": stage.name, "parameters": _parameters(stage), "output": stage.output, "beats": len(beats)}
        for stage, beats in zip(design.stages, result.links[1:], strict=True)
    ]
    return render(
        "page.html.j2",
        kernels=schedules_of(design),
        design=design,
        result=result,
        summary=summary,
        stages=stages,
        along_the_way=list(_along_the_way(design, result)),
        outcome=list(_outcome(design, result)),
        per_class=metrics.per_class(result.output, classes) if is_classifier else [],
        discards=metrics.discards(result.output),
        resources=_resources(design, result),
    )


def _resources(design: StreamDesign, result: Result) -> Estimate | str:
    """An estimate, or the reason why there is none. A run of the model alone does not wait for Yosys."""
    try:
        if result.cycles is not None:
            return estimate(design)
        return (
            cached_estimate(design) or "None yet. Run hlsflow estimate on this design, or a hardware engine."
        )
    except HlsError as error:
        return f"There is no estimate: {error}"


def _parameters(stage: Stage) -> str:
    values = {key: (getattr(stage, key), field) for key, field in stage.schema().model_fields.items()}
    return ", ".join(f"{key}: {as_written(*entry)}" for key, entry in values.items() if entry[0] is not None)


def _along_the_way(design: StreamDesign, result: Result) -> Iterator[Picture]:
    for position, (payload, beats) in enumerate(zip(design.links, result.links, strict=True)):
        stage = design.stages[position - 1] if position else None
        if stage:
            yield from map(figures.stage_plot, stage.plots(result.links[position - 1], beats))
        tested = beats.take(beats.held_out)
        if "x" not in payload or payload["x"].lanes is None or len(tested) < 2:
            continue
        is_signal = (payload.rate or 0) >= SLOWEST_SIGNAL_HZ
        title = f"After {stage.name}" if stage else "Input"
        yield (figures.signal if is_signal else figures.features)(title, tested, payload)


def _outcome(design: StreamDesign, result: Result) -> Iterator[Picture]:
    payload = design.links[-1]
    if tested := metrics.answers(result.output):
        yield figures.predictions(tested, payload)
        counts = metrics.confusion(result.output, payload.classes)
        yield figures.confusion(counts, payload.classes, result.metrics.get("kept"))
    elif len(result.output) and not ("x" in payload and payload["x"].lanes):
        yield figures.outputs(result.output, payload)
