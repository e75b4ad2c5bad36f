import subprocess
import sys

import numpy as np
import pytest
from sklearn import datasets

from hls.data.readers import built_in


@pytest.mark.parametrize("moved", [False, True])
@pytest.mark.parametrize("name", ["iris", "digits"])
def test_it_is_what_scikit_learn_loads(name, moved, monkeypatch):
    if moved:
        monkeypatch.setitem(built_in.FILES, name, ("elsewhere.csv", *built_in.FILES[name][1:]))
    columns, values, label, classes = built_in.load_built_in(name)
    theirs = getattr(datasets, f"load_{name}")()
    assert (columns, classes) == (theirs.feature_names, tuple(map(str, theirs.target_names)))
    assert np.array_equal(values, theirs.data) and np.array_equal(label, theirs.target)


def test_loading_iris_imports_neither_scikit_learn_nor_scipy():
    code = "import sys, hls; hls.load('smo'); sys.exit('sklearn' in sys.modules or 'scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
