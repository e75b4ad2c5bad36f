"""Thirteen standard jobs for high-level synthesis, written as plain Python with no hints to the compiler."""
