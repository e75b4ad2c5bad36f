# Every key of a design file but `signal` and `peripherals`.
version: 1
name: on_board
clock: 100 MHz
boards: [own_board.yaml]
part: own_part.yaml
baud: 57600
data: random
stages:
  - divider: {bits: 6, name: ratio}
expect: {cycles: 100000}
verify: {ratio.bits: 4}
