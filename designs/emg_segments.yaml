# From raw surface EMG to one movement for each segment that the circuit finds by itself.
# The rate and the times are those of the published system. The default signal is synthetic.
version: 1
name: emg_segments
clock: 50 MHz
data: synthetic
signal: {channels: 8, classes: 4, rate: 2 kHz, duration: 4 s, pause: 4 s}
stages:
  - segments: {method: fixed_threshold}
  - features: {window: segment, kinds: [rms, var, mdf], logarithm: true}
  - mlp: {neurons: 40, penalty: 1}
verify:
  - signal: {channels: 2, classes: 2, rate: 200 Hz, duration: 60 ms, pause: 80 ms}
    segments: {step: 10 ms, window: 40 ms, join: 20 ms, length: 70 ms}
    features: {window: segment, frame: 4, longest: 100 ms, logarithm: true}
    mlp: {neurons: 3}
  - signal: {channels: 3, classes: 2, rate: 200 Hz, duration: 60 ms, pause: 80 ms}
    segments: {step: 10 ms, window: 40 ms, join: 20 ms, length: 70 ms}
    features: {window: segment, frame: 8, longest: 50 ms, kinds: [rms, pwr, var, mdf], bits: null}
    mlp: {neurons: 3}
