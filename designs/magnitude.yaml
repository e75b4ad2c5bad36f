# The magnitude of each bin of a spectrum.
version: 1
name: magnitude
clock: 50 MHz
data: synthetic
signal: {channels: 2, classes: 3, bits: 16}
stages:
  - fft: {size: 256}
  - magnitude
verify:
  - fft: {size: 4}
  - signal.bits: 6
    fft: {size: 2}
    magnitude: {index_bits: 4}
