# From raw surface EMG to a movement, with a random forest.
# The sizes are those of the published Spartan-6 system. The default signal is synthetic.
version: 1
name: emg_forest
clock: 50 MHz
boards: [nexys3]
data: synthetic
signal: {channels: 8, classes: 7, bits: 16}
stages:
  - calibrate: {time: 256 ms}
  - features: {window: 300 ms, step: 150 ms, kinds: [mav, rms, pwr, wl], root: newton, lane_cycles: 4}
  - forest: {trees: 8, depth: 4}
peripherals:
  - ads1198
  - spi_slave
verify:
  signal: {channels: 2, classes: 3, bits: 16}
  features: {window: 12 ms, step: 8 ms, root: newton, lane_cycles: 4}
  forest: {trees: 3, depth: 3}
