# Signed division by shifting and subtracting. Try --set divider.style=serial.
version: 1
name: divider
clock: 125 MHz
data: random
stages:
  - divider: {bits: 16, style: pipelined}
verify:
  - {}
  - divider: {bits: 5, style: serial}
  - divider: {bits: 4, signed: false}
  - divider: {bits: 7, signed: false, style: serial}
