# Measures each channel's offset at rest after a reset, and subtracts it from then on.
version: 1
name: calibrate
clock: 50 MHz
data: synthetic
signal: {channels: 8, bits: 16, classes: 2, pause: 600 ms, rest: keep}
stages:
  - calibrate: {time: 256 ms, at_reset: true}
verify:
  - signal.channels: 3
    calibrate.time: 8 ms
  - signal: {channels: 1, bits: 6, classes: 2, pause: 60 ms, rest: keep}
    calibrate: {time: 4 ms, at_reset: false}
