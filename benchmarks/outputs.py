"""Accuracy of the ELM with each output stage, from the bit-exact models. The ELM is fitted once."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.tables import Recordings, Row, percent
from hls.blocks.ml.outputs.markov import Markov
from hls.blocks.ml.outputs.rest_gate import RestGate
from hls.blocks.ml.outputs.smooth import Smooth
from hls.blocks.ml.outputs.unsure import Discard, Hold, Vote
from hls.data.metrics import score
from hls.data.signal import SignalOptions
from hls.data.stimulus.feed import Needs
from hls.data.stimulus.from_data import load_stimulus
from hls.design.design import StreamDesign
from hls.design.load import load_design
from hls.lang.beats import Beats
from hls.lang.payload import REST, Payload
from hls.lang.stage import Stage


def elm_predictions(data: str) -> tuple[Payload, Beats, Beats]:
    """Its output, and its predictions to the training and the test repetitions."""
    stimulus = load_stimulus(data, Path(), Needs(), SignalOptions(rest="keep"))
    has_rest = REST in stimulus.payload.classes
    design = load_design("emg_elm", ["signal.rest=keep", f"elm.rest_output={has_rest}"], data)
    assert isinstance(design, StreamDesign) and stimulus.training
    training, test = stimulus.training, design.stimulus
    for stage in design.stages:
        training, test = stage.transform(training), stage.model(test)
    return design.links[-1], training, test


def row(title: str, stages: list[Stage], payload: Payload, training: Beats, test: Beats) -> Row:
    for stage in stages:
        payload = stage.attach(payload)
        stage.fit(training)
        training, test = stage.transform(training), stage.model(test)
    metrics = score(test, payload.classes)
    shares = metrics["accuracy"], metrics["balanced_accuracy"], metrics.get("kept", 1)
    return title, *map(percent, shares)


def rows(data: str, only: str) -> Iterator[Row]:
    told, training, test = elm_predictions(data)
    plain = told.carrying(predicted=told["predicted"].type, scores=told["scores"].type)
    cases: list[tuple[str, list[Stage], Payload]] = [
        ("Nothing: the plain ELM", [], plain),
        ("`hold`", [Hold()], plain),
        ("`vote`", [Vote()], plain),
        ("`vote: {always: true}`", [Vote(always=True)], plain),
        ("`discard`", [Discard()], plain),
        ("`discard: {confidence: score}`", [Discard(confidence="score")], plain),
        ("`smooth`", [Smooth()], plain),
    ]
    if REST in told.classes:
        cases += [
            ("`markov`", [Markov()], plain),
            ("`rest_gate`, binary, with `elm.rest_output`", [RestGate()], told),
            ("`rest_gate`, binary, by its own rule", [RestGate()], plain),
            ("`rest_gate`, threshold", [RestGate(method="threshold")], plain),
            ("`smooth`, binary `rest_gate`, `discard`", [Smooth(), RestGate(), Discard()], told),
        ]
    for title, stages, payload in cases:
        if title.startswith(only):
            yield row(title, stages, payload, training, test)


def every_stage(recordings: Recordings, only: str = "") -> Iterator[Row]:
    yield "Recording", "After the ELM", "Overall", "Balanced", "Kept"
    for title, data in recordings.items():
        yield from ((title, *each) for each in rows(data, only))


def discarding(recordings: Recordings) -> Iterator[Row]:
    return every_stage(recordings, only="`discard")
