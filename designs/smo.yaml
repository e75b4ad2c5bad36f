# Linear SVMs that train in the circuit, then classify the held-out rows by their vote.
# --data takes digits or a labelled CSV table. EMG features gain from --set svm.epochs=132.
version: 1
name: smo
clock: 125 MHz
boards: [kc705]
data: iris
stages:
  - svm: {epochs: 8}
verify:
  - svm: {epochs: 1}
  # Anchors and bounded multipliers come into play only after the first epoch.
  - data: synthetic
    signal: {channels: 3, classes: 3, repetitions: 3, duration: 2 ms, bits: 8}
    svm: {epochs: 4, max_rows: 8, max_classes: 3, cost: 15, margin: 4096}
  - data: synthetic
    signal: {channels: 2, classes: 5, repetitions: 3, duration: 2 ms, bits: 8}
    svm: {epochs: 3, max_rows: 8, max_classes: 5, pipelines: 2}
  # Three slices, of which the last is padded.
  - data: synthetic
    signal: {channels: 5, classes: 3, repetitions: 3, duration: 2 ms, bits: 8}
    svm: {epochs: 2, max_rows: 8, max_classes: 3, lanes: 2, validation: true, pair_gain: true}
