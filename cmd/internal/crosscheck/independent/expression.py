"""PRISM's expressions, for what Storm does not read: utilities, conditions on a table, and the shape of LTL."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

TOKEN = re.compile(r'"[^"]*"|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\w+|<=>|=>|[<>!]=|\S')
# How tightly each operator binds, between two operands and in front of one.
INFIX = {"U": 1, "W": 1, "R": 1, "?": 2, "=>": 3, "<=>": 4, "|": 5, "&": 6, "=": 8, "!=": 8}
INFIX |= {"<": 9, "<=": 9, ">": 9, ">=": 9, "+": 10, "-": 10, "*": 11, "/": 11, "^": 12}
PREFIX = {"X": 2, "F": 2, "G": 2, "!": 7, "-": 13}
TO_THE_RIGHT = {"U", "W", "R", "?", "=>"}

MEANING: dict[str, Callable[..., Floats]] = {
    "?": np.where, "=>": lambda a, b: np.logical_or(a == 0, b), "<=>": np.equal, "!": np.logical_not,
    "|": np.logical_or, "&": np.logical_and, "=": np.equal, "!=": np.not_equal,
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal,
    "+": np.add, "-": lambda a, b=None: -a if b is None else a - b, "*": np.multiply, "/": np.divide, "^": np.power,
    "min": lambda *xs: reduce(np.minimum, xs), "max": lambda *xs: reduce(np.maximum, xs), "pow": np.power,
    "floor": np.floor, "ceil": np.ceil, "round": lambda x: np.floor(x + 0.5), "mod": np.mod, "abs": np.abs,
    "exp": np.exp, "ln": np.log, "log": lambda x, base: np.log(x) / np.log(base), "sqrt": np.sqrt,
}  # fmt: skip


@dataclass
class Tree:
    head: str  # an operator or a function, or with no operands a number, a name or a "label"
    operands: list["Tree"]
    text: str

    def value(self, names: Mapping[str, Floats | float]) -> Floats:
        """Evaluate in floats, where true is 1."""
        if self.operands:
            return np.asarray(MEANING[self.head](*(tree.value(names) for tree in self.operands)), dtype=float)
        word = {"true": "1", "false": "0"}.get(self.head, self.head)
        return np.asarray(names[word] if word in names else float(word), dtype=float)


def parse(text: str) -> Tree:
    tokens = [*TOKEN.findall(text), ""]
    at = 0

    def take() -> str:
        nonlocal at
        at += 1
        return str(tokens[at - 1])

    def expression(least: int) -> Tree:
        first = at
        head, operands = take(), []
        if head in PREFIX:
            operands = [expression(PREFIX[head])]
        elif head == "(":
            inner = expression(0)
            head, operands, _ = inner.head, inner.operands, take()
        elif tokens[at] == "(":
            while take() != ")":
                operands.append(expression(0))
        tree = Tree(head, operands, " ".join(tokens[first:at]))
        while INFIX.get(tokens[at], -1) >= least:
            head, operands = take(), [tree]
            if head == "?":
                operands.append(expression(0))
                take()
            operands.append(expression(INFIX[head] + (head not in TO_THE_RIGHT)))
            tree = Tree(head, operands, " ".join(tokens[first:at]))
        return tree

    whole = expression(0)
    if tokens[at]:
        raise ValueError(f"unexpected {tokens[at]} in {text}")
    return whole
