"""The kernel front end: from a plain function to a graph of values."""
