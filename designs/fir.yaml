# A band-pass filter for EMG, on every channel. Try --set fir.multipliers=1.
version: 1
name: fir
clock: 125 MHz
data: synthetic
stages:
  - fir: {taps: 320, band: [9 Hz, 300 Hz]}
verify:
  - signal: {channels: 2, classes: 2}
    fir: {taps: 17, band: [300 Hz, 650 Hz], multipliers: 4}
  - signal: {channels: 3, classes: 2, duration: 40 ms}
    fir: {taps: 17, band: [300 Hz, 650 Hz], multipliers: 1, trim: true, bits: 8}
  - signal: {channels: 1, classes: 2, duration: 50 ms}
    fir: {taps: 24, band: [0 Hz, 200 Hz], method: hann, decimate: 3, multipliers: 3, trim: true, fraction: 2}
