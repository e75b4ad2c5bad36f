# Detects activity, and scales 256 samples of two channels by their one peak.
version: 1
name: capture
clock: 50 MHz
data: synthetic
signal: {channels: 2, classes: 3, bits: 16}
stages:
  - capture: {length: 256}
verify:
  - capture: {length: 8}
  - signal: {channels: 3, classes: 3, bits: 5}
    capture: {length: 3, bits: 4, threshold: 0.25}
