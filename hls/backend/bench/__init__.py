"""The self-checking test benches, and their vectors."""
