"""Checks that a table of snippets converts, and agrees with its Python."""

import pytest

CLOCKED = "clk=bit(), rst=reset(), "


def cases(text):
    """Each starts with `== name: ports`. A leading `+` in the ports stands for a clock and a reset."""
    found = []
    for case in text.split("\n== ")[1:]:
        head, _, body = case.partition("\n")
        name, _, ports = head.partition(": ")
        found.append(pytest.param(CLOCKED + ports[1:] if ports[0] == "+" else ports, body, id=name))
    return pytest.mark.parametrize("ports, body", found)
