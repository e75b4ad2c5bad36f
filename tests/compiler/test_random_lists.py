"""Random kernels that slice, choose and fill lists as the data says, against CPython."""

import os
import random
import re
import textwrap

import pytest

from tests.compiler.frontend.kernels.test_lists import source_of
from tests.compiler.frontend.reading.test_meaning import rows_for
from tests.compiler.fuzzer import kernel_trial, loop_trial
from tests.compiler.fuzzer.trial import Failed

PROGRAMS = int(os.environ.get("HLSFLOW_FUZZ_LISTS", 40))
# For each sort, its forms. `$sort` is a hole, and the first few of each have no hole that leads back.
FORMS = {
    "name": "p; q; p; q; v".split("; "),
    "index": "k; f; 0; 1; -1; -f; k - 2; b - 3; t & 1".split("; "),
    "row": "0; 1; 2; f; k; -1".split("; "),
    "bound": "k; b; a; -k; k + 2; b - 4; 1; -2; ; ".split("; "),
    "step": "2; -1; -2; k + 1; k - 2; a | 1".split("; "),
    "number": """a; b; t; 3; len($name); sum($list); max($list, default=-9); min($list + [a]);
        $name[$index]; ($name[-1] if $name else 0); next((x for x in $source if x > $number), 5);
        $name.count($number); int($test); len(range(k, b, $step)); m[$row][$row]; GRID[$row][f];
        sum(x * i for i, x in enumerate($source)); max($list, key=abs, default=0)""",
    "test": """f; a > 0; b & 1; k == 2; len($name) > 2; not $name; $number in $list; $list == $list;
        $list < $list; any(x < 0 for x in $source); all($list); $name is $name; $number > $number""",
    "list": """$name; $name; [a, b]; []; $name[$bound:$bound]; $name[$bound:$bound:$step];
        LIST[$bound:$bound]; [x for x in $source if x > $number]; [x ^ 1 for x in $source];
        ($list + $list); sorted($source); m[$row]; ($list if $test else $list); list($source);
        ([$number] * k); sorted($list, key=abs, reverse=f); RAGGED[k][:]; GRID[$row][:]""",
    "source": """$name; v; range(k); TUPLE[k:b]; $list; reversed($list); filter(None, $source);
        range(b, k, $step); map(max, $source, $list); itertools.chain($source, $list);
        itertools.accumulate($source, max); (y - x for x, y in itertools.pairwise($source))""",
    "statement": [
        *"""t = wrap(t * 3 + $number, Int[6]); $name.append($small); $name.append($small);
        $name = $list[:4]; p = $list; q = $list; p, q = q, p; $name.insert($index, $small);
        $name.extend($list[:2]); $name.reverse(); $name.sort(); $name[$bound:$bound] = $list[:2];
        del $name[$bound:$bound]; $name[$index] = $small; m[k], m[f] = m[f], m[k]; m[$row] = m[$row];
        m[$row][$row] = $small; GRID[$row][f] = $small; GRID[k], GRID[0] = GRID[0], GRID[k];
        GRID[1:] = GRID[:-1]; ($name if $test else $name).append($small)""".split(";"),
        "if p:\n    t = wrap(p.pop(), Int[6])",
        "if q:\n    q.pop($index)",
        "if len(p) < 5:\n    p.append($small)",
        "if $test:\n    $statement",
        "if $test:\n    $statement\nelse:\n    $statement",
        "for z in $list[:3]:\n    t = wrap(t + z, Int[6])\n    $statement",
        "for z in $source:\n    if z == a:\n        break\n    t ^= z & 7\nelse:\n    $statement",
        "while p and p[-1] < $number:\n    p.pop()",
        "for _ in range(k):\n    $statement",
    ],
    "small": ["a", "b", "wrap($number, Int[4])"],
}
PLAIN = 4  # forms at the start of a sort, for where the depth is used up
FRAMES = {
    "beat": "$statement\n$statement\n$statement\nreturn {0}",
    "stream": "for e in stream:\n    a = e\n    $statement\n    $statement\n    "
    "del p[5:], q[4:], v[6:]\n    yield {0}",
    "memory": "for e in ram[k:hi]:\n    if e > a:\n        p.append(e)\n    $statement\n"
    "$statement\nreturn {0}",
}
LOCALS = "f, v, m = b > 3, [a, 2, b, -k], [[a, 1, 2], [3, b, 5], [6, 7, k]]\n"  # where only integers come in
SEEN = "t, len(p), len(q), sum(p), (p + [0] * 3)[:3], (q[::-1] + [0] * 3)[:3], sum(v)"


def filled_in(text, rng, depth):
    def form(hole):
        forms = FORMS[hole[1]]
        forms = [each.strip() for each in (forms.split(";") if isinstance(forms, str) else forms)]
        is_leaf = depth <= 0 and hole[1] in ("number", "test", "list", "source", "statement")
        return filled_in(rng.choice(forms[: PLAIN if is_leaf else None]), rng, depth - rng.choice([1, 1, 2]))

    lines = []
    for line in text.split("\n"):
        code = line.lstrip()
        lines.append(textwrap.indent(re.sub(r"\$(\w+)", form, code), line[: len(line) - len(code)]))
    return "\n".join(lines)


def program(frame, seed):
    rng = random.Random(f"{frame} {seed}")
    body = filled_in(FRAMES[frame].format(SEEN), rng, 3)
    body += ", m" * ("m[" in body) + ", GRID" * ("GRID" in body)
    lists = f"{rng.choice(['[]', '[a]', '[a, b, 1]'])}, {rng.choice(['[]', '[1, b]'])}"
    return source_of(f"{'' if frame == 'beat' else LOCALS}p, q, t = {lists}, 0\n{body}")


def agrees(frame, seed):
    """False if it is refused."""
    source = program(frame, seed)
    try:
        if frame == "beat":
            return kernel_trial.trial(source, seed, 30, rows=rows_for(source))
        return bool(loop_trial.on_netlist(source, seed, 30))
    except Failed as failure:
        if failure.kind != "refusal":
            pytest.fail(f"seed {seed}, {failure}\n{source}")
        return False


@pytest.mark.parametrize(("frame", "share"), [("beat", 1), ("stream", 13), ("memory", 20)])
def test_what_compiles_is_cpythons(frame, share):
    compiled = [agrees(frame, seed) for seed in range(PROGRAMS // share)]
    print(f"{sum(compiled)} of {len(compiled)} compile and agree")
    assert sum(compiled) >= len(compiled) / 2
