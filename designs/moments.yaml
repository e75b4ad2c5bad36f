# The mean and the variance of every 256 samples.
version: 1
name: moments
clock: 50 MHz
data: synthetic
signal: {channels: 2, classes: 3, bits: 16}
stages:
  - moments: {size: 256}
verify:
  - moments: {size: 8}
  - signal: {channels: 3, classes: 2, bits: 5}
    moments: {size: 2, fraction: 0}
