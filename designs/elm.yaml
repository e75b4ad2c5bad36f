# An extreme learning machine, whose hidden weights come from a generator in the circuit.
# --data takes iris or a labelled CSV table.
version: 1
name: elm
clock: 125 MHz
data: digits
stages:
  - elm: {neurons: 1200, c: 1.6}
expect: {accuracy: 0.95}
verify:
  - data: iris
    elm: {neurons: 7, multipliers: 2}
  - data: iris
    elm: {neurons: 5, multipliers: 1, hidden_weights: memory, weight_bits: 6}
  - data: iris
    elm: {neurons: 9, multipliers: 5, spread: 8}
