version: 1
part: own_part.yaml
standard: LVCMOS33
config_voltage: 3.3
clock: {frequency: 200 MHz, pin: AA10, pin_n: AB10, standard: LVDS}
reset: {pin: C9, active_low: true, pull_up: true}
uart: {rx: A9, tx: D10}
leds: [H9, {pin: J8, standard: LVCMOS25}]
