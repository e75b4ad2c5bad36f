"""The SMO trainer at the published size, as a block and as a kernel, with full memories."""

import numpy as np

from benchmarks.svm_size import CLASSES, FEATURES, design_of
from benchmarks.tables import ROOT
from hls import Array, Int, Payload, Range, Stage
from hls.blocks.ml.svm.stage import Svm
from hls.compiler.factory_stage import FactoryStage
from hls.design.design import StreamDesign
from hls.design.user_code import import_object
from hls.lang.stage import Context

ROWS, EPOCHS, QUERIES = 512, 2, 17


def _design(stage: Stage, name: str) -> StreamDesign:
    stage.context = Context(clock_hz=125e6)
    fields = {"x": Array[Int[8], FEATURES], "tag": Range(0, CLASSES + 1)}
    stage.attach(Payload(fields, classes=tuple(map(str, range(CLASSES)))))
    tags = np.r_[1 + np.arange(CLASSES * ROWS) % CLASSES, np.zeros(QUERIES, dtype=int)]
    design = design_of(stage, tags)
    design.name = name
    return design


def block() -> StreamDesign:
    return _design(Svm(epochs=EPOCHS, max_rows=ROWS), "smo")


def kernel() -> StreamDesign:
    _, factory = import_object("designs/kernels/smo.py:smo", ROOT)
    stage = FactoryStage.of_factory(factory)(epochs=EPOCHS, rows=ROWS, gives="predicted")
    return _design(stage, "smo_kernel")
