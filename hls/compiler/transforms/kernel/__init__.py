"""Passes on a kernel's program. Each takes a program and gives one that does the same."""
