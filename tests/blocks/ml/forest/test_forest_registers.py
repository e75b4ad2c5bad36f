"""The stage `forest` on a simulated board, through the pins of its UART."""

from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier

from hls import Beats, HlsError, Int
from hls.blocks.ml.forest import registers as reg
from hls.blocks.ml.forest.fitted import integer_trees
from hls.blocks.ml.forest.host import ForestHost, Result
from hls.blocks.ml.forest.trees import Trees
from hls.data.prepare.scaling import Scaling
from hls.data.readers.table import built_in_table
from hls.design.load import load_design
from tests.backend.board.rig import powered_up

AT = {register.name: register.address for register in reg.REGISTERS}
pytestmark = pytest.mark.needs("verilator")
IRIS = built_in_table("iris")
X, _ = Scaling.fit(IRIS.values[~IRIS.held_out], Int[8]).apply(IRIS.values)
THEIRS = RandomForestClassifier(3, max_depth=3, random_state=9).fit(X, IRIS.label)
TREES = integer_trees(THEIRS, IRIS.classes)


@pytest.fixture(scope="module", params=[("parallel", "majority"), ("series", "probability")], ids="-".join)
def design(request):
    style, vote = request.param
    sizes = ["forest.trees=3", "forest.depth=3", f"forest.style={style}", f"forest.vote={vote}"]
    return load_design("forest", ["boards=kc705", "clock=125 MHz", "baud=25000000", *sizes])


def test_each_tree_loads_at_run_time_and_answers_as_scikit_learn(design):
    with powered_up(design) as terminal:
        host = ForestHost(terminal)
        assert host.layout == design.stages[0].layout
        for tree, member in zip(TREES.members, THEIRS.estimators_, strict=True):
            host.upload(Trees([tree], IRIS.classes, 4))
            terminal.send(Beats.of({"x": X}))
            assert terminal.output()["predicted"].tolist() == member.predict(X).tolist()


def test_a_query_leaves_the_last_result_as_it_is(design):
    with powered_up(design) as terminal:
        host = ForestHost(terminal)
        assert host.last_result() is None
        host.upload(TREES)
        expected = TREES.vote(X, host.layout.share_bits)
        terminal.send(Beats.of({"x": X[[70]]}))
        for row in range(0, len(X), 13):
            assert host.classify(X[row]) == (expected["predicted"][row], expected["tie"][row])
        predicted, scores, tie = (expected[name][70].tolist() for name in ("predicted", "scores", "tie"))
        assert host.last_result() == Result(predicted, tie, scores, X[70].tolist())
        assert len(terminal.output()["predicted"]) == terminal.read(AT["count"]) == 1


def test_stray_bytes_and_models_too_large_change_nothing(design):
    expected = design.stages[0].model(Beats.of({"x": X[::10]}))
    with powered_up(design) as terminal:
        host = ForestHost(terminal)
        for _ in range(host.layout.word_bytes):
            terminal.write(AT["window"], 0)
        assert terminal.read(AT["status"]) == reg.HAS_REFUSED
        with pytest.raises(HlsError, match="trees = 6, not 3"):
            host.upload(Trees(TREES.members * 2, IRIS.classes, 4))
        terminal.send(Beats.of({"x": X[::10]}))
        assert np.array_equal(terminal.output()["scores"], expected["scores"])


@pytest.mark.parametrize("byte", [0, 0xFF])
def test_a_dead_link_is_named(byte):
    with pytest.raises(HlsError, match="no forest responds at 0x1000"):
        ForestHost(SimpleNamespace(read=lambda address, size: byte), 0x1000)
