"""From Python's syntax to the IR, for MyHDL processes and for kernels."""
