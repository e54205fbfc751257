"""From the rewards that an environment gives to the exact ones of the model."""

from bisect import bisect_left
from collections.abc import Iterable
from fractions import Fraction

from ._errors import InputError
from ._numbers import fraction, rounded, spell

Ratio = tuple[int, int]  # a numerator and a denominator, which are much faster to hash and to use than a Fraction

_RELATIVE = Fraction(1, 2**22)  # a few roundings of a 32-bit float
_ABSOLUTE = Fraction(1, 2**50)  # times the largest reward: what is left of 0.1 + 0.2 - 0.3
_MAX_SEEN = 100_000  # bounds the memory, where an environment's rounding errors never repeat


class Rewards:
    """The rewards of a model. If the list is not complete, any other number stands for itself."""

    def __init__(self, known: Iterable[Fraction], *, complete: bool, scale: Fraction) -> None:
        self._known = sorted(set(known))
        self._complete = complete
        self._largest_known = max(map(abs, self._known), default=Fraction(0))
        # A register needs some bound on the rewards to come, to know when it can no longer matter.
        self.largest = self._largest_known if complete else max(self._largest_known, scale, Fraction(1)) * 2**64
        self.seen: dict[object, Ratio] = {}  # the results of exact, for a player to look in first

    def exact(self, reward: object) -> Ratio:
        """Return the model's reward that is equal to this one, or that differs from it only by rounding."""
        if getattr(reward, "size", None) == 1 and hasattr(reward, "flat"):  # a NumPy scalar, or an array of one
            reward = reward.flat[0]
        text = spell(reward)
        try:
            given = fraction({"True": "1", "False": "0"}.get(text, text))
        except (ValueError, ArithmeticError):
            raise InputError(f"a reward must be a finite number, not {reward!r}") from None
        found = self._nearest(given, may_be_rounded=not isinstance(reward, (int, Fraction)))
        if found is None and self._complete:
            raise InputError(f"the model has no reward {text}; {self._advice()}")
        if found is None and abs(given) > self.largest:
            raise InputError(f"the reward {text} is far larger than any that the policy was made for")
        ratio = (given if found is None else found).as_integer_ratio()
        if len(self.seen) < _MAX_SEEN:
            self.seen[reward] = ratio
        return ratio

    def _nearest(self, given: Fraction, *, may_be_rounded: bool) -> Fraction | None:
        above = bisect_left(self._known, given)
        nearest = min(self._known[max(above - 1, 0) : above + 1], key=lambda x: abs(x - given), default=None)
        if nearest is None or nearest == given:
            return nearest
        tolerance = abs(nearest) * _RELATIVE + self._largest_known * _ABSOLUTE
        return nearest if may_be_rounded and abs(nearest - given) <= tolerance else None

    def _advice(self) -> str:
        if len(self._known) <= 10:
            return "its rewards are " + ", ".join(rounded(x, 15) for x in self._known)
        least, most = self._known[0], self._known[-1]
        return f"it has {len(self._known):,} rewards, from {rounded(least)} to {rounded(most)}"
