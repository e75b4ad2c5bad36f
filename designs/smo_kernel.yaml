# The trainer of `smo` as a plain Python kernel, whose sizes follow the data.
# --data takes digits or a labelled CSV table.
version: 1
name: smo_kernel
clock: 125 MHz
boards: [kc705]
data: iris
stages:
  - kernels/smo.py:smo: {gives: predicted}
verify:
  # Every query after a new example starts a training, so a test has few examples.
  - data: synthetic
    signal: {channels: 2, classes: 3, repetitions: 3, duration: 2 ms, bits: 8}
    smo: {epochs: 1, cost: 15, margin: 4096}
