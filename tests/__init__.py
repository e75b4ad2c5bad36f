"""A regular package, so that none of the same name in site-packages can hide it. Pyverilog installs one."""
