# An offset and a divisor for each feature, fitted on the training rows, that a host can change.
version: 1
name: gain
clock: 125 MHz
data: iris
stages:
  - gain: {bits: 6}
verify:
  - {}
  - gain: {bits: 3, deviations: 1}
