"""The question: question.json has the flags of prism2cat as they were typed."""

import json
import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import cast

Number = Fraction | float  # in an exact answer, only an infinity is a float
Flags = dict[str, str]
INF = float("inf")
ZERO, ONE = Fraction(0), Fraction(1)


class UnreadError(Exception):
    """The model or the requirement cannot be read here."""


class TooLargeError(Exception):
    """This method would take too long."""


def read_flags() -> Flags:
    return dict(json.loads(Path("question.json").read_text(encoding="utf-8")))


def number(text: str) -> Number:
    return float(text) if "inf" in text else Fraction(text.strip())


def short(x: Fraction) -> Fraction:
    """Return a whole number as an int, which serves as a Fraction and is far faster."""
    return cast(Fraction, x.numerator) if x.denominator == 1 else x


def numbers(text: str) -> list[Fraction]:
    """Read a list, whose items may be from:to or from:step:to."""
    found = []
    for item in text.replace(",", " ").split():
        parts = [Fraction(part) for part in item.split(":")]
        step = parts[1] if len(parts) == 3 else ONE
        found += [parts[0] + i * step for i in range((parts[-1] - parts[0]) // step + 1)]
    return found


@dataclass(frozen=True)
class Endpoint:
    """What a utility gains at one payoff."""

    at: Number
    on: Fraction = ZERO  # if the payoff is at least that
    above: Fraction = ZERO  # if it is more
    bend: Fraction = ZERO  # for each unit by which it is more


@dataclass(frozen=True)
class Utility:
    """The line offset + slope * payoff, with what each endpoint adds."""

    offset: Fraction = ZERO
    slope: Fraction = ZERO
    endpoints: list[Endpoint] = field(default_factory=list)

    def times(self, c: Fraction) -> "Utility":
        endpoints = [Endpoint(e.at, c * e.on, c * e.above, c * e.bend) for e in self.endpoints]
        return Utility(c * self.offset, c * self.slope, endpoints)


def comparison(relation: str, at: Number) -> Utility:
    """Return the utility that is 1 where the payoff has this relation to a number, and 0 elsewhere."""
    signs = "<>" if relation == "!=" else relation
    below, on, above = (Fraction(sign in signs) for sign in "<=>")
    return Utility(below, ZERO, [Endpoint(at, on - below, above - on)])


def threshold(text: str) -> Utility:
    relation = re.sub(r"[^<>=!]", "", text)
    return comparison(relation, Fraction(text.replace(relation, "").strip()))


def bin_starts(flags: Flags) -> list[tuple[Fraction, bool]]:
    """Return where each bin but the first begins, and whether it has that very number."""
    if "cuts" in flags:
        return [(cut, True) for cut in sorted(numbers(flags["cuts"]))]
    if "threshold" in flags:
        (end,) = threshold(flags["threshold"]).endpoints
        return [(Fraction(end.at), closed) for closed, rise in ((True, end.on), (False, end.above)) if rise]
    starts = re.findall(r"([\[({])\s*([^,}\s]+)", flags["bins"])
    return sorted(
        ((Fraction(at), bracket != "(") for bracket, at in starts if "inf" not in at.lower() and "∞" not in at),
        key=by_place,
    )


def by_place(start: tuple[Fraction, bool]) -> tuple[Fraction, bool]:
    return start[0], not start[1]


def steps(flags: Flags, values: list[Fraction]) -> Utility:
    rises = zip(bin_starts(flags), (b - a for a, b in pairwise(values)), strict=True)
    endpoints = [Endpoint(at, on=rise) if closed else Endpoint(at, above=rise) for (at, closed), rise in rises]
    return Utility(values[0], ZERO, endpoints)


def polyline(text: str) -> Utility:
    points = sorted((Fraction(x), Fraction(y)) for x, y in re.findall(r"([^\s,:]+):([^\s,:]+)", text))
    slopes = [(y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in pairwise(points)]
    bends = [Endpoint(x, bend=after - before) for (x, _), (before, after) in zip(points[1:], pairwise(slopes))]
    return Utility(points[0][1] - slopes[0] * points[0][0], slopes[0], bends)
