# Faults that change the circuit, but can change nothing at its ports. Each has a reason that can be checked in the
# source. Copy the line from the output of `make mutants`. A listed fault is still tried, and is reported if it is caught.
ml/svm_registers.py:
  "host.upload.word.next = concat(bus.wdata[bits [- -> +] top :], gathered)":
    The slice grows only by bits above the top of `word`, which the assignment cuts off.
