"""`verify`: Python against Verilog against VHDL."""
