"""Random tie-offs, chains of bits and copies of clocks: whatever converts must agree with its Python."""

import os
import random

import pytest

from hls import HlsError
from hls.backend.rtl.hdl import convert_design
from tests.compiler.blocks import assert_agrees, design_from
from tests.compiler.random_processes import Writer

pytestmark = pytest.mark.needs("iverilog", "ghdl")
SEEDS = range(int(os.environ.get("HLSFLOW_FUZZ", 160)) // 80)


def tied_off(rng):
    writer = Writer(rng)
    ports, body = writer.block(6)
    for name, (bits, signed) in [*writer.inputs.items(), ("k", (3, False))]:
        if rng.random() < 0.5:
            value = rng.choice([0, rng.getrandbits(bits) - signed * (1 << bits - 1)])
            kind = "s" if signed else "u"
            ports = ports.replace(f", {name}={kind}({bits})", "")
            body = f"{name} = {kind}({bits}, {value})\n{body}"
    return ports, body


def chained_bits(rng):
    """Each term takes only lower bits of the vectors."""

    def term():
        vector, shift = f"v{rng.randrange(3)}", rng.randint(1, 2)
        lower = f"({vector} << {shift})"
        return rng.choice(
            [
                lower,
                f"concat({vector}[3:], c)",
                f"({lower} if c else b)",
                f"({lower} + a)",
                f"(b * {lower})",
                "a",
            ]
        )

    lines = [f"v{n} = {rng.choice(['mu', 'ms'])}(4)" for n in range(3)]
    for n in range(3):
        lines += [
            "@always(a, b, c, v0, v1, v2)",
            f"def make{n}():",
            f"    t = {term()} {rng.choice('&|^+-')} {term()}",
        ]
        lines += [f"    if a[{n}]: t = t ^ {term()}", f"    v{n}.next = t {rng.choice('&|^+-')} {term()}"]
        lines += [
            f"    y{n}.next = v{rng.randrange(3)}.next" if n == 2 else f"    y{n}.next = v{rng.randrange(3)}"
        ]
    return "a=u(4), b=s(4), c=bit(), y0=s(6), y1=s(6), y2=s(6)", "\n".join(lines)


def copied_clocks(rng):
    clocks, data, lines = {"clk": 0}, ["d"], []
    for n in range(8):
        clock, source, kind = rng.choice(list(clocks)), rng.choice(data), rng.randrange(7)
        edge = f"@always({clock}.{rng.choice(['posedge', 'posedge', 'negedge'])})"
        if kind < 2:
            clocks[f"c{n}"] = clocks[clock] ^ kind
            made = f"c{n}", f"bit({clocks[f'c{n}']})", "@always_comb", "not " * kind + clock
        elif kind == 2:
            clocks[f"c{n}"] = 0
            made = f"c{n}", "bit()", edge, f"not c{n}"
        else:
            data.append(f"r{n}")
            made = (
                f"r{n}",
                "mu(4)",
                "@always_comb" if kind == 3 else edge,
                f"{source} + {rng.choice(data[:-1])} + 1",
            )
        lines += [f"{made[0]} = {made[1]}", made[2], f"def make{n}(): {made[0]}.next = {made[3]}"]
    lines += ["@always_comb", f"def show(): y.next = {' ^ '.join(data)}"]
    return "clk=bit(), d=u(4), y=u(4)", "\n".join(lines)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("write", [tied_off, chained_bits])
def test_it_converts_and_agrees(tmp_path, write, seed):
    assert_agrees(design_from(tmp_path, *write(random.Random(seed))), count=40)


@pytest.mark.parametrize("seed", SEEDS)
def test_copied_clocks_agree_unless_they_race(tmp_path, seed):
    rng = random.Random(seed)
    while True:
        design = design_from(tmp_path, *copied_clocks(rng))
        try:
            convert_design(design, "verilog")
            break
        except HlsError as error:
            assert "races" in error.message
    assert_agrees(design, count=40)
