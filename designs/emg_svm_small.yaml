# The SVM system on a Nexys 3: from an ADS1198 to a movement, with SVMs that train on the chip.
# It holds 64 examples of each of 7 movements. The default signal is synthetic, and gives as many.
version: 1
name: emg_svm_small
clock: 50 MHz
boards: [nexys3]
data: synthetic
signal: {channels: 8, classes: 7, bits: 16, duration: 1.9 s}
stages:
  - fir: {taps: 320, band: [9 Hz, 300 Hz], trim: true, multipliers: 2}
  - rectify
  - features: {window: 300 ms, step: 100 ms, kinds: [mav, rms, pwr, wl]}
  - svm: {epochs: 132, lanes: 2, max_rows: 64}
peripherals:
  - ads1198
expect: {accuracy: 0.9}
verify:
  signal: {channels: 2, classes: 3, bits: 16, repetitions: 3, duration: 30 ms}
  fir: {taps: 17, band: [300 Hz, 650 Hz], multipliers: 4}
  features: {window: 12 ms, step: 8 ms}
  svm: {epochs: 2, max_rows: 8, lanes: 2}
