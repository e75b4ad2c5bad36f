version: 1
name: stored_signal
data: recordings/dataset.yaml
signal: {bits: 8}
stages:
  - features: {window: 8 ms, step: 4 ms, kinds: [mav, wl]}
