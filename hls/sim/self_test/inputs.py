"""Inputs for a kernel: corners, the neighbours of its own constants and noise, or all that there are."""

import itertools
import math
import random

import numpy as np

from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.netlist import Module, operands
from hls.data.stimulus.random_beats import random_beats
from hls.lang.beats import Beats
from hls.lang.payload import Payload

SEED = 1
MOST_INPUTS, MOST_VALUES, FEWEST_INPUTS = 1024, 32_768, 8
NEAR_A_CONSTANT, CLOSES_A_PACKET = 0.15, 0.1  # shares of the inputs


def inputs_for(payload: Payload, module: Module) -> Beats:
    lanes = [field.range for field in payload for _ in range(field.count)]
    count = max(FEWEST_INPUTS, min(MOST_INPUTS, MOST_VALUES // len(lanes)))
    beats, rng = random_beats(payload, count, SEED), random.Random(SEED)
    # Views of the arrays in `beats`, one for each lane.
    columns = [column for field in payload for column in beats[field.name].reshape(count, -1).T]
    if math.prod(values.size for values in lanes) <= count:
        rows = list(itertools.product(*(range(values.lo, values.hi + 1) for values in lanes)))
        rng.shuffle(rows)
        for column, every in zip(columns, zip(*rows, strict=True), strict=True):
            column[count - len(rows) :] = every
    else:
        compared = compared_constants(module)
        near = {values: [c for c in compared if c in values] for values in set(lanes)}
        for column, values in zip(columns, lanes, strict=True):
            for row in range(FEWEST_INPUTS, count) if near[values] else ():
                if rng.random() < NEAR_A_CONSTANT:
                    column[row] = rng.choice(near[values])
    return beats.with_last(np.array([rng.random() < CLOSES_A_PACKET for _ in range(count)]))


def compared_constants(module: Module) -> list[int]:
    roots = (expr for process in module.processes for step in process.statements for expr in operands(step))
    tests = (expr for expr in walk(roots) if expr.op in (Op.LT, Op.LE, Op.EQ, Op.NE))
    return sorted({arg.detail + n for test in tests for arg in test.args if arg.is_const for n in (-1, 0, 1)})
