"""Plants seeded one-token faults in the library's circuits, and counts those that `verify` catches."""

import argparse
import random
import re
import sys
from collections import Counter
from pathlib import Path

import yaml

from tests.mutation import trials
from tests.mutation.faults import all_faults
from tests.mutation.trials import CAUGHT, SURVIVED, TIMED_OUT

LISTED = "listed as equivalent"
GOAL = 0.9


def equivalents():
    """By file and marked line, the reason why that fault cannot show at any port."""
    listed = yaml.safe_load((Path(__file__).parent / "equivalent.yaml").read_text())
    return {(file, line): reason for file, lines in listed.items() for line, reason in lines.items()}


def draw(faults, count, seed):
    """One in every file first, and the rest from all of them alike."""
    shuffled = random.Random(seed).sample(faults, len(faults))
    firsts = {fault.file: fault for fault in reversed(shuffled)}.values()
    return list(dict.fromkeys([*sorted(firsts, key=shuffled.index), *shuffled]))[:count]


def judge(faults, trial):
    """A listed fault is tried like any other, so that a reason which is wrong comes to light."""
    listed, outcomes = equivalents(), Counter()
    for fault in faults:
        outcome, detail = trial(fault)
        if reason := listed.get((fault.file, fault.marked)):
            if outcome == CAUGHT:
                detail += " (so take it out of equivalent.yaml)"
            elif outcome == SURVIVED:
                outcome, detail = LISTED, reason
        outcomes[outcome] += 1
        print(f"{outcome}: {fault}" + f"\n    {detail}" * bool(detail), flush=True)
    return outcomes


def report(title, outcomes):
    judged = outcomes[CAUGHT] + outcomes[SURVIVED] + outcomes[TIMED_OUT]
    share = outcomes[CAUGHT] / judged if judged else 1
    if outcomes:
        print(f"\n{title} caught {outcomes[CAUGHT]} of {judged} ({share:.1%}); {outcomes.total()} planted")
    for outcome, count in outcomes.most_common():
        print(f"  {count:4}  {outcome}")
    return share


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=260, help="faults in the stages")
    parser.add_argument("--peripherals", type=int, default=12, help="faults under blocks/io")
    parser.add_argument("--only", default="", metavar="REGEX", help="of those drawn, the ones that match")
    parser.add_argument("--designs", nargs="+", default=(), metavar="NAME", help="instead of all")
    options = parser.parse_args(arguments)

    known = trials.bundled_configurations(options.designs) if options.count else []
    compiled = set().union(*(each.functions for each in known))
    faults = [f for f in all_faults(compiled) if not options.designs or f.function in compiled]
    in_stages, in_peripherals = (
        [f for f in draw(part, count, options.seed) if re.search(options.only, str(f))]
        for part, count in [
            ([f for f in faults if not f.file.startswith("io/")], options.count),
            ([f for f in faults if f.file.startswith("io/")], options.peripherals),
        ]
    )
    by_verify = judge(in_stages, lambda fault: trials.give_to_verify(fault, known))
    if in_peripherals and not trials.board_tests_pass():
        sys.exit("tests/backend/board fails with no fault planted")
    by_tests = judge(in_peripherals, trials.give_to_tests)
    share = report("verify", by_verify)
    report("The peripherals' own tests", by_tests)
    return int(share < GOAL)


if __name__ == "__main__":
    sys.exit(main())
