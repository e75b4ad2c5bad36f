"""A `save` file holds the model of the whole data, whichever command wrote it."""

import pytest

import hls
from hls.design.reference import run_models


@pytest.fixture(params=[("smo", "svm"), ("forest", "forest")])
def saved(request, tmp_path):
    """The design's name, the setting, the file, and what a run of the whole data wrote to it."""
    (name, stage), file = request.param, tmp_path / "model.json"
    hls.simulate(hls.load(name, {f"{stage}.save": file}), engine="model")
    whole = file.read_bytes()
    file.unlink()
    return name, f"{stage}.save", file, whole


def test_a_model_writes_no_file(saved):
    name, key, file, _ = saved
    design = hls.load(name, {key: file})
    run_models(design, design.stimulus)
    assert not file.exists()
