# The voting classifier alone. Its SVMs are trained on the host, and their weights become a ROM.
version: 1
name: voting
clock: 125 MHz
data: iris
stages:
  - voting: {weight_bits: 12}
verify:
  - {}
  - data: synthetic
    signal: {channels: 3, classes: 5, repetitions: 3, duration: 10 ms, bits: 6}
    voting: {weight_bits: 4, lanes: 2}
