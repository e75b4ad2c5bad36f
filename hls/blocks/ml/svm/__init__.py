"""The stages `svm` and `voting`: one-against-one linear support vector machines."""
