"""What the circuits of many stages are built from."""
