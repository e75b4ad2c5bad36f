"""Tries the programs of some seeds, and shrinks those that fail.

python -m tests.compiler.fuzzer.campaign kernels 0 10000
"""

import argparse
import random
import sys
import time
import warnings
from dataclasses import dataclass, field

from tests.compiler.fuzzer import kernel_trial, loop_trial, object_trial, process_trial
from tests.compiler.fuzzer.trial import MOST_SECONDS, Failed

DIALECTS = {"kernels": kernel_trial, "loops": loop_trial, "objects": object_trial, "processes": process_trial}
SECONDS_TO_SHRINK = 3


@dataclass
class Tally:
    tried: int = 0
    compiled: int = 0  # and agreed
    failed: int = 0
    reports: list[str] = field(default_factory=list)  # one for each cause, or set of risky forms

    def __str__(self):
        return f"{self.tried:,} programs: {self.compiled:,} compile and agree, {self.failed:,} fail"


def program(dialect, seed):
    rng = random.Random(seed)
    while not _is_python(dialect.source_of(tree := dialect.program(rng), seed)):
        pass  # a few forms cannot hold each other, such as := in what a comprehension loops over
    return tree


def run(dialect, seeds, hdl_every=0, seconds=MOST_SECONDS, tell=lambda report: None):
    tally, blamed = Tally(), []
    for seed in seeds:
        tree, in_hdl = program(dialect, seed), bool(hdl_every) and seed % hdl_every == 0
        tally.tried += 1
        try:
            tally.compiled += dialect.trial(dialect.source_of(tree, seed), seed, seconds, in_hdl)
        except Failed as failure:
            tally.failed += 1
            if any(causes <= _causes(dialect, tree, failure) for causes in blamed):
                continue
            tree, failure = _shrunk(dialect, tree, seed, seconds, in_hdl, failure)
            blamed += filter(None, [_causes(dialect, tree, failure)])
            tally.reports.append(f"seed {seed}, {failure}\n{dialect.source_of(tree, seed)}")
            tell(tally.reports[-1])
    return tally


def _causes(dialect, tree, failure):
    return {failure.cause} if failure.cause else dialect.risky_forms(tree)


def _is_python(source):
    try:
        with warnings.catch_warnings(action="ignore"):
            return bool(compile(source, "<program>", "exec"))
    except SyntaxError:
        return False


def _shrunk(dialect, tree, seed, seconds, in_hdl, failure):
    deadline, tried = time.process_time() + SECONDS_TO_SHRINK, {dialect.source_of(tree, seed)}
    candidates = dialect.smaller(tree)
    while failure.kind != "hang" and time.process_time() < deadline and (other := next(candidates, None)):
        if (source := dialect.source_of(other, seed)) in tried or not _is_python(source):
            continue
        tried.add(source)
        try:
            dialect.trial(source, seed, seconds, in_hdl and failure.kind in ("verilog", "vhdl"))
        except Failed as again:
            if (again.kind, again.cause) == (failure.kind, failure.cause):
                tree, failure, candidates = other, again, dialect.smaller(other)
    return tree, failure


def main():
    parser = argparse.ArgumentParser(
        description="Try the random programs of the seeds from start up to stop."
    )
    parser.add_argument("dialect", choices=DIALECTS)
    parser.add_argument("start", type=int)
    parser.add_argument("stop", type=int)
    parser.add_argument("--hdl-every", type=int, default=0, help="also run every nth in Verilog and VHDL")
    parser.add_argument("--seconds", type=float, default=MOST_SECONDS, help="what counts as a hang")
    given = parser.parse_args()
    seeds = range(given.start, given.stop)
    tally = run(
        DIALECTS[given.dialect], seeds, given.hdl_every, given.seconds, lambda r: print(r, flush=True)
    )
    print(tally)
    return bool(tally.failed)


if __name__ == "__main__":
    sys.exit(main())
