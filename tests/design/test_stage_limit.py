import pytest

import hls
from hls.design.schema import MOST_STAGES

STEP = "from hls import UInt, kernel\n@kernel\ndef turn(x: UInt[8]):\n    return (x + 3) & 255\n"


def chain_of(folder, count):
    (folder / "step.py").write_text(STEP)
    (folder / "long.yaml").write_text("stages:\n" + "  - step.py:turn: {gives: x}\n" * count)
    return folder / "long.yaml"


def test_a_design_at_the_limit_runs(tmp_path):
    run = hls.simulate(chain_of(tmp_path, MOST_STAGES), {"x": [0, 200]})
    assert (run.mismatches, run.outputs["x"].tolist()) == (0, [(x + 3 * MOST_STAGES) % 256 for x in (0, 200)])


def test_one_more_is_refused_at_its_line(tmp_path):
    with pytest.raises(hls.HlsError, match=f"long.yaml:{MOST_STAGES + 2}: .*at most {MOST_STAGES} stages"):
        hls.load(chain_of(tmp_path, MOST_STAGES + 1))
