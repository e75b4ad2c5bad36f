"""Notes on a classifier that would do better with other parameters."""

import dataclasses

import numpy as np

from hls import Array, Beats, Int, Payload
from hls.blocks.ml.forest.stage import Forest
from hls.design.load import load_design
from tests.harness import chain


def notes_of(name, settings=(), data=None):
    return [note for note in load_design(name, settings, data).notes if "Raise" in note]


def test_a_forest_that_is_too_small_gets_a_note_and_the_size_that_it_names_gets_none():
    (note,) = notes_of("forest", data="digits")
    assert "too small for 10 classes" in note and "32 trees of depth 9" in note
    assert note.endswith("Raise forest.trees and forest.depth")
    assert not notes_of("forest", ["forest.trees=32", "forest.depth=9"], "digits")
    assert not notes_of("forest")


def test_classes_that_no_forest_tells_apart_are_no_fault_of_its_size():
    rng = np.random.default_rng(0)
    rows = Beats.of({"x": rng.integers(-128, 128, (600, 4))}, label=rng.integers(0, 6, 600))
    rows, stage = dataclasses.replace(rows, held_out=np.zeros(600, dtype=bool)), Forest()
    chain([stage], Payload({"x": Array[Int[8], 4]}, classes=tuple("abcdef")), rows)
    assert np.mean(stage.model(rows)["predicted"] == rows.label) < 0.6
    assert stage.notes(rows) == []


def test_training_that_stops_early_gets_a_note_and_the_epochs_that_it_names_get_none():
    (note,) = notes_of("smo", ["svm.epochs=1"], "digits")
    assert "has not converged" in note and note.endswith("with 8 epochs. Raise svm.epochs")
    assert not notes_of("smo", ["svm.epochs=8"], "digits")
    assert not notes_of("smo")
