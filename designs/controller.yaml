# Tries three times to identify a movement, and then holds the result for a second.
version: 1
name: controller
clock: 50 MHz
data: synthetic
signal: {channels: 2, classes: 3, bits: 16}
stages:
  - capture: {length: 256}
  - fft: {size: 256}
  - magnitude
  - moments
  - ratios
  - bands: {tolerance: 1}
  - controller: {tries: 3, hold: 1 s}
verify:
  - signal.duration: 100 ms
    capture: {length: 4}
    fft: {size: 4}
    controller: {hold: 6 ms}
  - signal.duration: 100 ms
    capture: {length: 4}
    fft: {size: 4}
    controller: {tries: 2, hold: 4 ms, patience: 3 ms}
  # With no capture before it, each beat counts as one sample.
  - signal: {channels: 2, classes: 3, bits: 8, duration: 100 ms}
    stages: [rectify, moments: {size: 2}, ratios, bands: {tolerance: 1}, controller: {hold: 3 ms}]
