"""A design as HDL modules, and the top that joins them."""
