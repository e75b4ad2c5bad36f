# Three movements from the ratio between two channels, with no spectrum.
version: 1
name: bands
clock: 50 MHz
data: synthetic
signal: {channels: 2, classes: 3, bits: 16}
stages:
  - rectify
  - moments: {size: 256}
  - ratios
  - bands
verify:
  - moments: {size: 16}
  - signal: {channels: 2, classes: 4, bits: 8}
    moments: {size: 2, fraction: 0}
    ratios: {fraction: 3}
    bands: {count: 4, tolerance: 1}
