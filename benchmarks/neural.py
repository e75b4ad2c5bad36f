"""The design `emg_elm` beside its floating-point form, and the stage `mlp` behind the same features."""

from collections.abc import Iterator
from unittest import mock

import numpy as np

from benchmarks.tables import Recordings, Row, percent
from hls.blocks.ml.neural.elm import Elm
from hls.blocks.ml.neural.mlp import Mlp
from hls.design.design import StreamDesign
from hls.design.load import load_design
from hls.design.reference import run_models


def compare(recording: str) -> Iterator[Row]:
    with mock.patch.object(Elm, "fit", autospec=True, side_effect=Elm.fit) as fit:
        design = load_design("emg_elm", [], recording)
    assert isinstance(design, StreamDesign)
    elm, training = fit.call_args.args
    test = run_models(design, design.stimulus)[design.stages.index(elm)]

    def row(name, stage, exact):
        predictions = stage.model(test)["predicted"], exact.predict(test["x"])
        return name, *(percent(np.mean(each == test.label)) for each in predictions)

    def fitted(stage):
        stage.attach(elm.source)
        stage.fit(training)
        return stage

    yield row(f"`elm`, {elm.neurons:,} neurons, {elm.training}", elm, elm.in_floating_point(training))
    inverse = fitted(Elm(neurons=400, training="pseudo_inverse"))
    yield row("`elm`, 400 neurons, pseudo-inverse", inverse, inverse.in_floating_point(training))
    mlp = fitted(Mlp())
    yield row(f"`mlp`, {mlp.neurons} neurons", mlp, mlp.network)


def accuracy(recordings: Recordings) -> Iterator[Row]:
    yield "Recording", "Classifier", "Fixed point", "Floating point"
    for title, recording in recordings.items():
        yield from ((title, *row) for row in compare(recording))
