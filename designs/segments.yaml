# Finds movements by the variation in a window, and passes on their samples.
version: 1
name: segments
clock: 50 MHz
data: synthetic
signal: {channels: 8, classes: 4, rate: 500 Hz, duration: 4 s, pause: 4 s}
stages:
  - segments: {method: variation}
verify:
  - signal: {channels: 2, classes: 2, rate: 200 Hz, duration: 60 ms, pause: 80 ms}
    segments: {method: variation, step: 10 ms, window: 30 ms, join: 10 ms, shortest: 40 ms, longest: 80 ms}
  - signal: {channels: 3, classes: 2, rate: 200 Hz, duration: 60 ms, pause: 80 ms}
    segments: {method: fixed_threshold, step: 5 ms, window: 20 ms, join: 15 ms, length: 50 ms, votes: 2}
  - signal: {channels: 3, classes: 2, rate: 200 Hz, duration: 60 ms, pause: 80 ms}
    segments: {method: window_maximum, step: 10 ms, window: 30 ms, join: 20 ms, shortest: 20 ms, longest: 60 ms, length: 40 ms}
  - signal: {channels: 1, classes: 2, rate: 200 Hz, duration: 30 ms, pause: 40 ms, bits: 5}
    segments: {method: fixed_threshold, step: 5 ms, window: 10 ms, join: 5 ms, length: 20 ms}
  # Narrow samples, so that peaks tie with each other and with the thresholds.
  - signal: {channels: 2, classes: 2, rate: 200 Hz, duration: 60 ms, pause: 80 ms, bits: 3}
    segments: {method: variation, step: 5 ms, window: 10 ms, join: 10 ms, shortest: 15 ms, longest: 30 ms, threshold: 0.25}
