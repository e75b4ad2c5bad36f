"""Processes as Verilog and VHDL. One writer decides every width, and a dialect spells it."""
