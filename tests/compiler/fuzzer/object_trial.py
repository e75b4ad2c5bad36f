"""A random kernel that changes records, enums, dicts and Nones in a loop, which may stay rolled."""

import itertools
import random
import re
import textwrap

from tests.compiler.fuzzer import grammar, kernel_trial, loop_trial
from tests.compiler.fuzzer.trial import Failed

GRAMMAR = grammar.Grammar("objects")
HEADER = """from collections.abc import Iterable
from hls import Array, Int, Memory, UInt, kernel, saturate, wrap
CLOCK_MHZ = 10"""
# What shows the value of each variable at the end.
SHOWN = {
    "t": "t",
    "maybe": "-9 if maybe is None else maybe",
    "pair": "pair.x, pair.y",
    "point": "point.re, point.im",
    "cell": "cell.n, cell.log[0], cell.log[1]",
    "other": "other.n, other.log[0]",
    "cells": "cells[0].n, cells[1].n, cells[1].log[0]",
    "found": "found.n if found else -9",
    "holder": "holder.cell.n, holder.last or 0, holder.way.value",
    "way": "way.value",
    "op": "op.value",
    "perm": "perm.value",
    "counts": "counts[Way.UP], counts[Way.LEFT]",
    "step": "step(1)",
    "tick": "tick(0)",
    "thing": "describe(thing)",
}
FRAMES = [
    ("v: Array[Int[4], 4]", "for x in v:"),
    ("v: Memory[Int[4], 6]", "for x in v:"),
    ("v: Iterable[Int[4]]", "for x in v:"),
    ("v: Iterable[Int[4]]", "for x in v:\n  for _ in range(x & 3):"),
]
smaller = GRAMMAR.smaller


def program(rng):
    statements = tuple(GRAMMAR.any("statement", rng, rng.choice([1, 2])) for _ in range(rng.randint(2, 4)))
    text = "\n".join(["$statement"] * len(statements))
    return grammar.Node(grammar.Form("statement", text, False), text, statements)


def risky_forms(tree):
    return set()


def source_of(tree, seed):
    argument, loop = random.Random(seed).choice(FRAMES)
    body = f"{loop}\n{textwrap.indent(tree.source(itertools.count()), '    ')}"
    body = "\n".join([*GRAMMAR.needed("local", f"{body} t", seed), body])
    shown = [text for name, text in SHOWN.items() if re.search(rf"^{name} = ", body, re.MULTILINE)]
    body += f"\nreturn {', '.join(shown)}, 0"
    lines = [HEADER, *GRAMMAR.needed("global", body, seed), "@kernel", f"def top({argument}):"]
    return "\n".join([*lines, textwrap.indent(body, "    "), ""])


def trial(source, seed, seconds, in_hdl=False):
    """Whether it compiles. Raises Failed."""
    if "v: Array" in source:
        return kernel_trial.trial(source, seed, seconds, in_hdl)
    try:
        return loop_trial.trial(source, seed, seconds, in_hdl)
    except Failed as failure:
        if failure.kind != "refusal":
            raise
        return False
