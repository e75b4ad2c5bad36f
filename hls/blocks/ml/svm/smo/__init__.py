"""The trainer of the stage `svm`. `model` states its arithmetic, and `trainer` joins its circuits."""
