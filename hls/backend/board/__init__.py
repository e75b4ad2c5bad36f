"""What stands between a board's pins and a design: the clock, the reset and the shell."""
