"""What a host does with the registers of the stage `svm` after a training, for the test benches."""

from collections.abc import Sequence

import numpy as np

from hls.blocks.ml.svm.registers import HAS_MODEL, HAS_REFUSED, register_map
from hls.blocks.ml.svm.smo.model import split_examples, train
from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.lang.registers import Access, by_name

LONGEST_SVM = 128  # bytes. Each is a line of the bench.


def svm_session(examples: Sequence[np.ndarray], sizes: Sizes) -> list[Access]:
    """The reads that a circuit must pass after a training on `examples`, and some writes."""
    at = by_name(register_map(sizes))
    accesses = [at["status"].read(HAS_MODEL), at["epochs_done"].read(sizes.epochs)]
    for name, bank in zip(("training_rows", "validation_rows"), split_examples(examples, sizes), strict=True):
        for label, count in enumerate([*map(len, bank), 0][:256]):  # and one class that there is not
            accesses += [at["class"].write(label), at[name].read(count)]
    if sizes.layout.bytes > LONGEST_SVM:
        return accesses
    words = sizes.layout.encode(train(examples, sizes).best)
    first, last = (word.to_bytes(sizes.layout.bytes, "little") for word in (words[0], words[-1]))
    window, choose_last = at["window"], at["pair"].write(sizes.pairs - 1)
    # The last SVM is read, and replaced by the first. Then one that was only partly written is refused.
    accesses += [choose_last, *map(window.read, last), at["pair"].read(0)]
    accesses += [choose_last, *map(window.write, first), at["status"].read(HAS_MODEL)]
    accesses += [choose_last, *map(window.read, first[:-1]), window.write(0)]
    return [*accesses, at["status"].read(HAS_MODEL | HAS_REFUSED), at["status"].read(HAS_MODEL)]
