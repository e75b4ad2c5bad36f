# An unsure answer is withdrawn. The accuracy is that of the share kept.
version: 1
name: discard
clock: 125 MHz
data: synthetic
signal: {channels: 4, classes: 4, pause: 600 ms, rest: keep}
stages:
  - features: {window: 100 ms, step: 25 ms, kinds: [mav]}
  - voting
  - discard
verify:
  - signal: {channels: 2, classes: 2, duration: 40 ms, pause: 20 ms, rest: keep}
    features: {window: 3 ms, step: 2 ms}
  - signal: {channels: 3, classes: 3, duration: 60 ms, pause: 40 ms, rest: keep}
    features: {window: 3 ms, step: 2 ms}
    discard: {confidence: score, deviations: 0}
  # A network's scores take many more values than counts of votes.
  - signal: {channels: 3, classes: 3, duration: 60 ms, pause: 40 ms, rest: keep}
    stages:
      - features: {window: 3 ms, step: 1 ms, kinds: [mav]}
      - mlp: {neurons: 3, multipliers: 3, weight_bits: 4}
      - discard: {deviations: 0}
