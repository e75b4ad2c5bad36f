"""Checks and rewrites on the IR, one to a file."""
