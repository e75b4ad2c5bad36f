# The mean and the variance of one rectified channel, over those of another.
version: 1
name: ratios
clock: 50 MHz
data: synthetic
signal: {channels: 2, classes: 3, bits: 16}
stages:
  - rectify
  - moments: {size: 256}
  - ratios
verify:
  - moments: {size: 16}
  - signal: {channels: 3, classes: 2, bits: 5}
    moments: {size: 2, fraction: 0}
    ratios: {channels: [3, 1], fraction: 3}
