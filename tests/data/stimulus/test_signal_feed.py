import numpy as np
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from hls.support.errors import HlsError
from tests.data.signals import load, noted, session


@pytest.fixture
def saved(tmp_path):
    def save(arrays):
        np.savez(tmp_path / "s.npz", **arrays)
        return tmp_path / "s.npz"

    return save


def lengths(beats):
    return [packet.stop - packet.start for packet in beats.packets()]


def test_training_comes_first_only_for_a_learner(saved):
    learner, plain = (load(saved(session()), learns) for learns in (True, False))
    assert learner.fed.held_out.tolist() == [False] * 320 + [True] * 160
    assert learner.fed["tag"].tolist() == [*(learner.fed.label[:320] + 1), *[0] * 160]
    assert "tag" not in plain.payload and plain.fed.origin.tolist() == list(range(160))
    assert np.array_equal(plain.fed["x"], learner.fed["x"][320:])
    assert np.array_equal(plain.training["x"], learner.training["x"])


def test_rest_is_kept_cut_or_dropped(saved):
    keep, cut, drop = (load(saved(session()), rest=rest) for rest in ("keep", "cut", "drop"))
    assert sorted(lengths(keep.fed)) == [80] * 17 + [140]
    assert lengths(cut.fed) == [20] * 24 and np.bincount(cut.fed.label).tolist() == [120] * 4
    assert noted(cut, "1,020 samples of rest were left out")
    assert "rest" not in drop.payload.classes and np.bincount(drop.fed.label).tolist() == [120] * 3


def test_a_whole_recording_gives_no_boundary_away(saved):
    arrays = session(movements=(1, 2))
    found = load(saved(arrays), learns=False, whole=True)
    assert found.fed.label.tolist() == arrays["restimulus"][:, 0].tolist() and lengths(found.fed) == [1020]
    assert found.fed.held_out[:480:80].tolist() == [False, True, False, False, True, False]
    assert lengths(found.training) == [80, 160, 160, 160, 140] and not found.training.held_out.any()


def test_the_test_has_no_say_in_the_scaling(saved):
    arrays = session()
    before = load(saved(arrays))
    arrays["emg"][arrays["rerepetition"][:, 0] == 2] = 1.0
    after = load(saved(arrays))
    assert np.array_equal(before.training["x"], after.training["x"])
    assert not noted(before, "clipped") and noted(after, "720 of 5,760 sample values")


def test_ratios_survive_and_offsets_do_not(saved):
    arrays = session(3)
    arrays["emg"] = arrays["emg"][:, :1] * [1, 0.25, 0] + [5, -3, 1]
    found = load(saved(arrays), bits=10, rate="1 kHz")
    x = found.training["x"]
    assert np.abs(x).max() == pytest.approx(0.75 * 511, rel=0.02) and np.abs(x[:, 0] / 4 - x[:, 1]).max() < 1
    assert noted(found, "channel 3 is dead")
    with pytest.raises(HlsError, match="every channel is dead"):
        load(saved(arrays | {"emg": arrays["emg"] * 0}), rate="1 kHz")


def test_the_synthetic_signal_is_seeded_and_sized():
    size = {
        "channels": 2,
        "classes": 2,
        "repetitions": 3,
        "duration": "1 s",
        "pause": "2 s",
        "rate": "200 Hz",
    }
    one, same, other = (load("synthetic", whole=True, seed=seed, **size) for seed in (5, 5, 6))
    assert np.array_equal(one.fed["x"], same.fed["x"]) and not np.array_equal(one.fed["x"], other.fed["x"])
    assert "synthetic" in one.description and np.bincount(one.fed.label).tolist() == [2800, 600, 600]
    rest, first, second = (one.fed["x"][one.fed.label == index].std(axis=0) for index in range(3))
    assert first[0] > 2 * first[1] and second[1] > 2 * second[0] and 5 * rest.max() < first.min()


def test_the_default_is_hard_but_not_too_hard():
    found = load("synthetic")
    beats = found.fed
    assert (found.payload["x"].lanes, found.payload.rate, len(found.payload.classes)) == (12, 2000, 17)
    ends = np.array([end for p in beats.packets() for end in range(p.start + 600, p.stop + 1, 300)])
    windows = (beats["x"][end - 600 : end] for end in ends)
    features = np.array(
        [np.r_[abs(w).mean(0), w.std(0), w.var(0), abs(np.diff(w, axis=0)).mean(0)] for w in windows]
    )
    label, test = beats.label[ends - 1], beats.held_out[ends - 1]
    model = make_pipeline(StandardScaler(), SVC(kernel="linear")).fit(features[~test], label[~test])
    assert 0.9 < model.score(features[test], label[test]) < 0.99
