# The signals are synthetic.
version: 1
rate: 1 kHz
files: "emg_{repetition}_{label}.csv"
labels: {1: fist, 2: pinch}
test_repetitions: [2]
