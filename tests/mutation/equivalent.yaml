# Faults that change the circuit, but can change nothing at its ports. Each has a reason that can be checked in the
# source. Copy the line from the output of `make mutants`. A listed fault is still tried, and is reported if it is caught.
ml/svm/registers.py:
  "host.upload.word.next = concat(bus.wdata[bits [- -> +] top :], gathered)":
    The slice grows only by bits above the top of `word`, which the assignment cuts off.
ml/controller.py:
  "waiting.next = [0 -> 1]":
    This line is built only where `elapsed` is 1, so a beat is due at 0 and at 1 alike, and then replaces `waiting`.
ml/svm/tally.py:
  "closing.next = concat(closing[TALLY_LATENCY [- -> +] 3 :], bool(walk.valid and walk.pair == pairs - 1))":
    The slice grows only by bits above the top of `closing`, which the assignment cuts off.
