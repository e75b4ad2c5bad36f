# The spectrum of every 256 samples of two channels, in fixed point.
version: 1
name: fft
clock: 50 MHz
data: synthetic
signal: {channels: 2, classes: 3, bits: 16}
stages:
  - fft: {size: 256}
verify:
  - fft: {size: 16}
  - signal.bits: 6
    fft: {size: 32, growth: 1, order: bit_reversed, twiddle_bits: 8}
  - fft: {size: 8, growth: 0}
  - fft: {size: 2}
  - signal.channels: 3
    fft: {size: 16, pipeline: commutator}
