# A perceptron with 40 logistic neurons, trained on the host and quantised.
# --data takes digits or a labelled CSV table, and --set mlp.load=FILE a model of your own.
version: 1
name: mlp
clock: 100 MHz
data: iris
stages:
  - mlp: {neurons: 40, multipliers: 4}
expect: {accuracy: 0.9}
verify:
  - mlp: {neurons: 5, multipliers: 2}
  - mlp: {neurons: [4, 3], multipliers: 3, activation: relu, weight_bits: 5}
  - mlp: {neurons: 3, multipliers: 1, activation: tanh}
