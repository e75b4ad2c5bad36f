"""Runs Python symbolically into the IR. Both front ends are dialects of this reader."""
