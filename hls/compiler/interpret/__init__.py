"""Runs the IR: modules become straight-line Python, which keeps only the bits that the HDL keeps."""
