"""A `save` file holds the model of the whole data, whichever command wrote it."""

import pytest
from click.testing import CliRunner

import hls
from hls.cli.verify import verify
from hls.design.reference import run_models
from hls.sim.verify import run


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


def test_convert_saves_the_whole_model(saved, tmp_path):
    name, key, file, whole = saved
    hls.convert(hls.load(name, {key: file}), out=tmp_path)
    assert file.read_bytes() == whole


def test_verify_saves_the_whole_model_and_not_that_of_a_small_configuration(saved, monkeypatch):
    def models_alone(design, request):
        run_models(design, design.stimulus)
        return run.Verdict("the models", {"myhdl": None})

    name, key, file, whole = saved
    monkeypatch.setattr(run, "_verify", models_alone)
    result = CliRunner().invoke(verify, [name, "--set", f"{key}={file}"])
    assert result.exit_code == 0, result.exception
    assert file.read_bytes() == whole
