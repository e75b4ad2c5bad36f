# SVMs that hold every fourth example back, and keep the weights that do best on those.
version: 1
name: validation
clock: 125 MHz
data: iris
stages:
  - svm: {epochs: 8, validation: true}
verify:
  - svm: {epochs: 1}
  - data: synthetic
    signal: {channels: 2, classes: 3, repetitions: 3, duration: 4 ms, bits: 8}
    svm: {epochs: 5, max_rows: 12, max_classes: 3}
