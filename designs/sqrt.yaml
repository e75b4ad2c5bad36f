# The square root by table look-up, one in every clock.
version: 1
name: sqrt
clock: 125 MHz
data: random
stages:
  - sqrt: {bits: 32}
verify:
  - {}
  - sqrt: {bits: 9, index_bits: 4}
  - sqrt: {bits: 13, method: newton}
