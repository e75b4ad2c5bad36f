# Three hand movements from the ratio between the spectra of two EMG channels.
# The sizes are those of the published Cyclone II system. The default signal is synthetic.
version: 1
name: emg_spectral
clock: 50 MHz
boards: [de2_70]
data: synthetic
signal: {channels: 2, rate: 8 kHz, bits: 16, classes: 3, duration: 2.4 s}
stages:
  - fir: {taps: 161, band: [20 Hz, 600 Hz], method: barthann, output_rate: 2 kHz, upper_edge: optional, multipliers: 2}
  - capture: {length: 256}
  - fft: {size: 256, growth: 1, order: bit_reversed, pipeline: commutator}
  - magnitude
  - moments
  - ratios
  - bands
  - controller: {tries: 3, hold: 1 s}
peripherals:
  - wm8731
  - result_leds: {duration: 1 s}
expect: {accuracy: 0.9, latency_cycles: 760}
verify:
  signal.duration: 200 ms
  fir: {taps: 17, band: [0 Hz, 1000 Hz], multipliers: 2}
  capture: {length: 4}
  fft: {size: 8}
  controller: {hold: 6 ms}
