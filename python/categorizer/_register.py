"""The one exact number that a policy may keep.

It is a numerator over a denominator, which each step only multiplies by small numbers. That takes a fraction of a
microsecond, where a Fraction would find a greatest common divisor each time. With a discount the digits grow with
each step, so whenever they have doubled, the register cancels common factors and asks whether it still matters.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from ._numbers import nearest_float

_SPARE_BITS = 256  # of growth between two reviews, so that a small register is not reviewed at every step


@dataclass(frozen=True)
class Design:
    """What all plays of a policy have in common, as to the register."""

    is_earned: bool  # or else of the kind "remaining"
    is_strict: bool
    start: Fraction
    discount: Fraction  # the divisor d
    ends: Sequence[Fraction]  # every "upto" of the policy, in rising order
    largest_reward: Fraction  # in size


class Register:
    """The register in one play."""

    __slots__ = ("_above", "_below", "_d_above", "_d_below", "_design", "_review_at", "_weight", "is_settled")

    def __init__(self, design: Design) -> None:
        self._design = design
        self._d_above, self._d_below = design.discount.as_integer_ratio()
        self._above, self._below = design.start.as_integer_ratio()
        self._weight = self._below if design.is_earned else 0  # over self._below, that of the next reward
        self._review_at = _SPARE_BITS
        self.is_settled = False  # no rewards can take it past any end, so it needs no more updates

    def add(self, above: int, below: int) -> None:
        """Take a step whose reward is above/below."""
        if self._weight:
            self._above = (self._above * below + above * self._weight) * self._d_above
            self._weight *= below * self._d_below
            self._below *= below * self._d_above
        else:
            self._above = (self._above * below - above * self._below) * self._d_above
            self._below *= below * self._d_below
        if self._above.bit_length() + self._below.bit_length() > self._review_at:
            self._review()

    def position(self, ends: Sequence[Fraction], rounded_ends: Sequence[float]) -> int:
        """Return how many of the rising ends the register is past. Floats decide, unless they are equal."""
        value = nearest_float(self._above, self._below)
        i = bisect_left(rounded_ends, value)
        while i < len(ends) and rounded_ends[i] == value:
            excess = self._above * ends[i].denominator - ends[i].numerator * self._below
            if excess < 0 or excess == 0 and not self._design.is_strict:
                break
            i += 1
        return i

    def _review(self) -> None:
        common = math.gcd(self._above, self._below, self._weight)
        self._above //= common
        self._below //= common
        self._weight //= common
        self._review_at = 2 * (self._above.bit_length() + self._below.bit_length()) + _SPARE_BITS
        design = self._design
        if design.discount == 1:  # rewards can then bring any register back, and its digits do not grow
            return
        value = Fraction(self._above, self._below)
        reach = design.largest_reward * design.discount / (design.discount - 1)  # of all the rewards to come
        if design.is_earned:
            reach *= Fraction(self._weight, self._below)
            nearest = bisect_left(design.ends, value - reach)
            self.is_settled = nearest == len(design.ends) or design.ends[nearest] > value + reach
        else:  # an amount that is out of reach only moves further out
            self.is_settled = value > max(reach, design.ends[-1]) or value < min(-reach, design.ends[0])
