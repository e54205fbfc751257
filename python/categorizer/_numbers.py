"""Exact numbers, to and from text.

Python refuses to convert between text and an int of over 4,300 digits, and exact answers can be longer.
Decimal has no such limit, so the conversions here go through it.
"""

import math
import numbers
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

Extended = Fraction | float  # the float is inf or -inf

_LONG = 640  # digits; no interpreter can be set to a lower limit


class _LongFraction(Fraction):
    """A Fraction that can be printed and pickled, however many digits it has."""

    __slots__ = ()

    def __str__(self) -> str:
        return spell(self)

    def __repr__(self) -> str:
        return f"Fraction({Decimal(self.numerator)}, {Decimal(self.denominator)})"

    def __format__(self, spec: str, /) -> str:
        return super().__format__(spec) if spec else str(self)  # from Python 3.13, Fraction's does not call str

    def __reduce__(self) -> tuple[type[Fraction], tuple[int, int]]:
        return type(self), (self.numerator, self.denominator)


def fraction(text: str) -> Fraction:
    """Read a number such as 3, -2.5, 1e-3 or 1/3."""
    if len(text) < _LONG:
        return Fraction(text)
    above, _, below = text.partition("/")
    return _LongFraction(Fraction(Decimal(above)) / Fraction(Decimal(below or 1)))


def extended(text: str) -> Extended:
    """Read a number, which may be inf or -inf."""
    return float(text) if text in ("inf", "-inf") else fraction(text)


def spell(value: object) -> str:
    """Write a number or a name as the program reads it. A float of any width becomes its shortest decimal."""
    if type(value) in (int, float, str):  # the usual case, in a table of a million cells
        return str(value)
    if isinstance(value, numbers.Rational):
        above, below = Decimal(int(value.numerator)), Decimal(int(value.denominator))
        return str(above) if below == 1 else f"{above}/{below}"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(spell, value)) + ")"
    return str(value)


def nearest_float(numerator: int, denominator: int) -> float:
    """Return the quotient, correctly rounded. So if two such floats differ, the quotients are in the same order."""
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


def rounded(x: Extended, digits: int = 6, rounding: str = ROUND_HALF_EVEN) -> str:
    """Write a number for people, with at most that many significant digits."""
    if isinstance(x, float):
        return f"{x:.{digits}g}"
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    quotient = context.divide(Decimal(x.numerator), Decimal(x.denominator)).normalize(context)
    return format(quotient, "f" if -6 <= quotient.adjusted() < 15 else "e")


def show(lower: Extended, upper: Extended) -> str:
    """Write a number, or bounds on one, for people. Bounds are rounded outwards, so they still hold."""
    if lower != upper:
        return f"{rounded(lower, 7, ROUND_FLOOR)} to {rounded(upper, 7, ROUND_CEILING)}"
    decimal = rounded(lower)
    if isinstance(lower, float) or Fraction(Decimal(decimal)) == lower:
        return decimal
    is_short = max(abs(lower.numerator), lower.denominator) < 10**9
    return f"{lower} ≈ {decimal}" if is_short else f"≈ {decimal}"
