# SVMs that train on pairs of classes with small features as if those had been amplified.
version: 1
name: pair_gain
clock: 125 MHz
data: iris
stages:
  - svm: {epochs: 8, pair_gain: true}
verify:
  - svm: {epochs: 2}
  - data: synthetic
    signal: {channels: 3, classes: 4, repetitions: 3, duration: 2 ms, bits: 8}
    svm: {epochs: 3, max_rows: 8, pipelines: 2}
