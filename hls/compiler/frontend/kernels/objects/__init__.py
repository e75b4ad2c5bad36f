"""Records, enums, dicts, None and functions as values of a kernel. None of them is left in its program."""
