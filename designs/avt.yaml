# The AVT filter: a sample over a standard deviation from its window's mean is replaced by that mean.
version: 1
name: avt
clock: 125 MHz
data: synthetic
stages:
  - rectify
  - avt: {window: 200 ms, step: 10 ms}
verify:
  - signal: {channels: 2, classes: 2}
    avt: {window: 6 ms, step: 2 ms}
  - signal: {channels: 1, classes: 2, bits: 4}
    avt: {window: 4 ms, step: 1 ms}
  - signal: {channels: 3, classes: 2}
    avt: {window: 15 ms, step: 5 ms}
