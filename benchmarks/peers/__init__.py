"""Other compilers from Python to HDL, on the jobs of `peer_kernels.py`. The extra `benchmark` has them."""
