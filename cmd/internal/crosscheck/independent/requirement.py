"""A requirement, as a deterministic parity automaton from Spot. A play meets it if its highest priority that
comes again and again is even."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from functools import cache

import expression
from question import Flags, UnreadError

TEMPORAL = {"X", "F", "G", "U", "W", "R"}
FOR_SPOT = {"=>": "->", "<=>": "<->"}


@dataclass
class Automaton:
    """By default it accepts every play."""

    conditions: list[str] = field(default_factory=list)
    start: int = 0
    priority: list[int] = field(default_factory=lambda: [0])
    edges: list[list[tuple[str, int]]] = field(default_factory=lambda: [[("t", 0)]])

    def next(self, state: int, truths: tuple[bool, ...]) -> int:
        return next(to for label, to in self.edges[state] if holds(label, truths))


@cache
def holds(label: str, truths: tuple[bool, ...]) -> bool:
    return bool(expression.parse(label).value({"t": 1, "f": 0} | {str(i): x for i, x in enumerate(truths)}))


def is_temporal(tree: expression.Tree) -> bool:
    return bool(tree.operands) and (tree.head in TEMPORAL or any(map(is_temporal, tree.operands)))


def for_spot(tree: expression.Tree, atoms: list[str]) -> str:
    """Write a formula with all its brackets. Condition i of the atoms becomes the proposition pi."""
    if not is_temporal(tree):
        if tree.text not in atoms:
            atoms.append(tree.text)
        return f"p{atoms.index(tree.text)}"
    *left, right = (f"({for_spot(operand, atoms)})" for operand in tree.operands)
    return " ".join([*left, FOR_SPOT.get(tree.head, tree.head), right])


def read(flags: Flags) -> Automaton:
    atoms: list[str] = []
    if "subject-to" in flags:
        command = ["ltl2tgba", "--formula", for_spot(expression.parse(flags["subject-to"]), atoms)]
    elif "subject-to-hoa" in flags:
        command = ["autfilt", flags["subject-to-hoa"], "--remove-unused-ap"]
    else:
        return Automaton()
    name = command[0]
    command[0] = os.environ.get(name.upper(), name)  # prism2cat says where it has found the program
    if not shutil.which(command[0]):
        raise UnreadError(f"the requirement needs Spot's {name}")
    shape = ["--deterministic", "--complete", "--state-based-acceptance", "--colored-parity=max even"]
    hoa = subprocess.run([*command, *shape], capture_output=True, text=True, check=True).stdout
    head, *states = hoa.split("\nState: ")
    names = [json.loads(name) for name in re.findall(r'"(?:[^"\\]|\\.)*"', re.findall(r"(?m)^AP:.*", head)[0])]
    return Automaton(
        [atoms[int(name[1:])] if atoms else condition(name, flags) for name in names],
        int(re.findall(r"(?m)^Start: (\d+)", head)[0]),
        [int(re.findall(r"\{(\d+)\}$", state.splitlines()[0])[0]) for state in states],
        [[(label, int(to)) for label, to in re.findall(r"(?m)^\[(.*)\] (\d+)", state)] for state in states],
    )


def condition(name: str, flags: Flags) -> str:
    """A proposition is the label of that name if there is one, and else a condition."""
    return f'"{name}"' if name in json.loads(flags["labels"]) else name
