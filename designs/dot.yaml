# A pipelined dot product: two vectors in and one total out, in every clock.
version: 1
name: dot
clock: 125 MHz
data: random
stages:
  - dot: {lanes: 16, bits: 8}
verify:
  - {}
  - dot: {lanes: 11, bits: 3, signed: false}
  - dot: {lanes: 1}
