"""Cuts a flat module into one for each block that is worth it, just before it is written."""
