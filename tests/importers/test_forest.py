import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.ensemble import ExtraTreesClassifier, GradientBoostingClassifier, RandomForestClassifier
from sklearn.tree import DecisionTreeClassifier

from hls import HlsError, save_forest
from hls.blocks.ml.forest.file import load_trees
from hls.data.readers.table import stratified_split
from hls.design.load import load_design
from hls.sim.run import simulate

X, Y = load_iris(return_X_y=True)


@pytest.mark.filterwarnings("ignore:.*changes some tree's answer")
@pytest.mark.parametrize("classes", [None, {7: "setosa", 5: "versicolor", 6: "virginica"}])
def test_a_forest_fitted_on_a_table_s_own_columns_runs_on_it(classes, tmp_path):
    theirs = RandomForestClassifier(5, max_depth=3, random_state=0)
    theirs.fit(X, np.array(list(classes))[Y] if classes else Y)
    save_forest(theirs, tmp_path / "iris.json", classes=classes, table="iris")
    design = load_design("forest", [f"forest.load={tmp_path}/iris.json", "forest.vote=probability"])
    expected = theirs.predict(X[stratified_split(Y)]).tolist()
    expected = [list(classes).index(label) for label in expected] if classes else expected
    assert simulate(design, "model").output["predicted"].tolist() == expected


def test_rows_that_rounding_changes_are_counted(tmp_path):
    theirs = ExtraTreesClassifier(20, random_state=0).fit(X, Y)
    with pytest.warns(UserWarning, match="of 150 rows"):
        save_forest(theirs, tmp_path / "iris.json", table="iris")


def test_a_scale_keeps_every_decision_with_many_classes(tmp_path):
    rng = np.random.default_rng(0)
    zero, step = np.array([-3.3, 1e6]), np.array([0.1, 0.01])
    theirs = ExtraTreesClassifier(3, random_state=0)
    theirs.fit(zero + step * rng.integers(-128, 128, (900, 2)), np.arange(900) % 300)
    save_forest(theirs, tmp_path / "model.json", scale=(zero, step))
    x = rng.integers(-128, 128, (3000, 2))
    for ours, member in zip(load_trees(tmp_path / "model.json").members, theirs.estimators_, strict=True):
        assert ours.answers(x).tolist() == member.predict(zero + step * x).tolist()


TREE = DecisionTreeClassifier(random_state=0).fit(X, Y)


@pytest.mark.parametrize(
    ("estimator", "options", "words"),
    [
        (TREE, {}, "fitted on fractions"),
        (TREE, {"scale": (0, -1)}, "each step above 0"),
        (TREE, {"scale": (0, [1, 2])}, "one number or 4"),
        (TREE, {"table": "digits"}, "4 features, but `table` has 64"),
        (TREE, {"table": "iris", "classes": {0: "a"}}, "a name for each"),
        (RandomForestClassifier(), {}, "not been fitted"),
        (GradientBoostingClassifier(), {}, "cannot be imported"),
    ],
)
def test_what_cannot_be_imported_writes_nothing(estimator, options, words, tmp_path):
    with pytest.raises(HlsError, match=words):
        save_forest(estimator, tmp_path / "model.json", **options)
    assert not list(tmp_path.iterdir())
