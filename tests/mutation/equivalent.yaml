# Faults that change the circuit, but can change nothing at its ports. Each has a reason that can be checked in the
# source. Copy the line from the output of `make mutants`. A listed fault is still tried, and is reported if it is caught.
ml/controller.py:
  "waiting.next = [0 -> 1]":
    This line is built only where `elapsed` is 1, so a beat is due at 0 and at 1 alike, and then replaces `waiting`.
