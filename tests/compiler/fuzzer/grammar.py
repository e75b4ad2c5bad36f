"""Random programs, as trees of the forms in `forms/*.txt`, and the smaller trees that a shrinker tries.

In those files, `== sort` starts the forms of one sort, the simplest first. A form starts with `.` if it is
plain or with `?` if it is risky, and goes on over indented lines. A line that starts with `--` is a comment.

    $sort       a hole for any form of that sort
    ${a; b}     one of these
    name#       a name that no other form in the program has

The sorts `global` and `local` hold definitions. A program gets those whose names it uses.
"""

import itertools
import random
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

FOLDER = Path(__file__).with_name("forms")
HOLE = re.compile(r"\$([a-z]+)")
CHOICE = re.compile(r"\$\{((?:[^{}]|\{[^{}]*\})*)\}")
DEFINED = re.compile(r"^(?:def |class |import (?:\w+ as )?)?(\w+)", re.MULTILINE)
ROOT = "statement"


@dataclass(frozen=True)
class Form:
    sort: str
    text: str
    risky: bool

    @property
    def weight(self):
        return 1 + sum(choice.count("; ") for choice in CHOICE.findall(self.text)) / 2


@dataclass(frozen=True)
class Node:
    form: Form
    text: str  # with its choices made
    children: tuple["Node", ...]

    def walk(self):
        yield self
        for child in self.children:
            yield from child.walk()

    def source(self, numbers):
        children, lines = iter(self.children), []
        text = self.text.replace("#", str(next(numbers))) if "#" in self.text else self.text
        for line in text.split("\n"):
            margin = "\n" + " " * (len(line) - len(line.lstrip()))
            lines.append(HOLE.sub(lambda _: next(children).source(numbers), line).replace("\n", margin))
        return "\n".join(lines)


class Grammar:
    def __init__(self, *files):
        self.plain, self.risky, self.definitions = defaultdict(list), [], {"global": {}, "local": {}}
        for form in itertools.chain.from_iterable(map(_read, files)):
            if form.sort in self.definitions:
                self.definitions[form.sort].setdefault(DEFINED.search(form.text)[1], []).append(form)
            else:
                (self.risky if form.risky else self.plain[form.sort]).append(form)
        self._weights = [form.weight for form in self.risky]
        self._leaves = {sort: [f for f in forms if _is_leaf(f)] for sort, forms in self.plain.items()}
        self._holding = defaultdict(list)
        for form in itertools.chain(self.risky, *self.plain.values()):
            for sort in dict.fromkeys(HOLE.findall(form.text)):
                self._holding[sort, form.risky].append(form)

    def program(self, rng):
        """One or two risky forms among plain ones: with more, nearly every program would be refused."""
        first, second = rng.choices(self.risky, self._weights, k=2)
        node, others, plan = self.node(first, rng, rng.choice([0, 0, 1])), [], rng.random()
        if plan < 0.18 and (outer := self._holding[first.sort, True]):
            node = self._inside(rng.choice(outer), node, rng)
        elif plan < 0.24:
            others.append(self._statement_with(self.node(second, rng, 0), rng))
        others += [self.any(ROOT, rng, 1) for _ in range(rng.choice([0, 0, 1]))]
        statements = [self._statement_with(node, rng), *others]
        rng.shuffle(statements)
        text = "\n".join([f"${ROOT}"] * len(statements))
        return Node(Form(ROOT, text, False), text, tuple(statements))

    def any(self, sort, rng, depth):
        leaves = self._leaves[sort]
        return self.node(rng.choice(leaves if depth < 1 and leaves else self.plain[sort]), rng, depth - 1)

    def node(self, form, rng, depth):
        text = form.text
        while CHOICE.search(text):
            text = CHOICE.sub(lambda choice: rng.choice(choice[1].split("; ")), text)
        return Node(form, text, tuple(self.any(sort, rng, depth) for sort in HOLE.findall(text)))

    def _inside(self, form, inner, rng):
        while True:
            outer = self.node(form, rng, 0)
            if holes := [n for n, child in enumerate(outer.children) if child.form.sort == inner.form.sort]:
                return _with_child(outer, rng.choice(holes), inner)

    def _statement_with(self, node, rng):
        while node.form.sort != ROOT or rng.random() < 0.25:
            forms = self._holding[node.form.sort, False]
            statements = [form for form in forms if form.sort == ROOT]
            node = self._inside(
                rng.choice(statements if statements and rng.random() < 0.6 else forms), node, rng
            )
        return node

    def smaller(self, node):
        """Every tree that has a part, or the simplest of its sort, in the place of one node."""
        sort, inner = node.form.sort, list(node.walk())[1:]
        simplest = self.plain[sort][0]
        if node.form != simplest:
            yield self.node(simplest, random.Random(0), 0)
        yield from (part for part in inner if part.form.sort == sort)
        for part in inner if sort == ROOT else ():
            carriers = (form for form in self.plain[ROOT] if HOLE.findall(form.text) == [part.form.sort])
            if part.children and (form := next(carriers, None)) and not CHOICE.search(form.text):
                yield Node(form, form.text, (part,))
        for position, child in enumerate(node.children):
            yield from (_with_child(node, position, other) for other in self.smaller(child))

    def needed(self, sort, text, seed):
        """The definitions that `text` uses, each after those that it uses itself."""
        known, seen, found = self.definitions[sort], set(), []

        def visit(text):
            for name in re.findall(r"(?<![\w.])\w+", text):
                if name in known and name not in seen:
                    seen.add(name)
                    rng = random.Random(f"{seed} {name}")  # so it stays the same while the program shrinks
                    definition = self.node(rng.choice(known[name]), rng, 0).source(itertools.count())
                    visit(definition)
                    found.append(definition)

        visit(text)
        return found


def risky_forms(tree):
    return {node.text for node in tree.walk() if node.form.risky}


def _is_leaf(form):
    return not set(HOLE.findall(form.text)) - {"small"}


def _with_child(node, position, child):
    return replace(node, children=(*node.children[:position], child, *node.children[position + 1 :]))


def _read(name):
    text = re.sub(r"^--.*\n", "", (FOLDER / f"{name}.txt").read_text(), flags=re.MULTILINE)
    for section in re.split(r"^== ", text, flags=re.MULTILINE)[1:]:
        sort, *parts = re.split(r"^([.?]) ", section, flags=re.MULTILINE)
        for mark, form in zip(parts[::2], parts[1::2], strict=True):
            yield Form(sort.strip(), form.rstrip().replace("\n  ", "\n"), mark == "?")
