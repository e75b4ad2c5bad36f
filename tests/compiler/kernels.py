"""Turns source text into a kernel's design, as `file.py:top` would."""

import textwrap

import numpy as np

from hls.data.stimulus.random_beats import random_beats
from hls.design.load import load_design
from hls.sim.verify.run import verify

HEADER = "import numpy as np\nfrom hls import Array, Fixed, Int, State, UInt, kernel, saturate, wrap\n"


def kernel_design(folder, source, *settings):
    path = folder / f"kernel{len(list(folder.glob('*.py')))}.py"
    path.write_text(HEADER + textwrap.dedent(source).lstrip("\n"))
    return load_design(f"{path}:top", settings)


def assert_agrees(design, count=40):
    found = verify(design, count)
    assert found.mismatches == 0, (found.failures, found.smallest_input)


def assert_model_is_cpython(design, count=40):
    """For a kernel of integers with no state, whose plain function must give the same as its model."""
    stage = design.stages[0]
    beats = random_beats(stage.source, count)
    beats = beats.take(stage.accepts(beats))
    output = stage.model(beats)
    for row in range(len(beats)):
        got = [int(value) for name in output.fields for value in np.ravel(output[name][row])]
        try:
            result = stage.kernel.kernel_function(
                *(np.asarray(v[row]).tolist() for v in beats.fields.values())
            )
        except (ZeroDivisionError, IndexError):
            assert got == [0] * (len(got) - 1) + [1]
        else:
            parts = result if isinstance(result, tuple) else (result,)
            wanted = [int(value) for part in parts for value in (part if isinstance(part, list) else [part])]
            assert got == wanted + [0] * ("fault" in output)
