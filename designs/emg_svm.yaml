# From raw surface EMG to a movement, with SVMs that train on the chip.
# The sizes are those of the published Kintex-7 system. The default signal is synthetic.
# --set svm.validation=true adds its 256 validation vectors a class, and svm.pair_gain=true its gains.
# Four multipliers filter a sample in 483 clocks. --set fir.multipliers=48 simulates a recording sooner.
version: 1
name: emg_svm
clock: 125 MHz
boards: [kc705]
data: synthetic
stages:
  - fir: {taps: 320, band: [9 Hz, 300 Hz], trim: true, multipliers: 4}
  - rectify
  - features: {window: 300 ms, step: 75 ms, kinds: [mav, rms, pwr, wl]}
  - svm: {epochs: 132}
expect: {accuracy: 0.9}
verify:
  signal: {channels: 2, classes: 3, repetitions: 3, duration: 60 ms}
  fir: {taps: 17, band: [300 Hz, 650 Hz], multipliers: 4}
  features: {window: 12 ms, step: 8 ms}
  svm: {epochs: 2, max_rows: 16, validation: true, pair_gain: true}
