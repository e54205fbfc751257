"""From a state as the caller has it to its position in a policy file."""

import unicodedata
from collections.abc import Mapping, Sequence

from ._errors import InputError
from ._flags import is_list
from ._numbers import spell
from ._process import Json

_ADDED = ("_ended", "_stopped")  # the variables that the program adds to a model's own
_MAX_SEEN = 1_000_000


class States:
    """The states that a policy lists."""

    def __init__(self, variables: Sequence[Json], states: Sequence[Sequence[int]]) -> None:
        self._variables: list[str] = [variable["name"] for variable in variables]
        self._own = [name for name in self._variables if name not in _ADDED]
        self._names = {v["name"]: {name: i for i, name in enumerate(v["names"])} for v in variables if v.get("names")}
        self._positions: dict[tuple[int | None, ...], int] = {tuple(values): i for i, values in enumerate(states)}
        if len(self._positions) != len(states) or any(len(values) != len(variables) for values in states):
            raise ValueError("a state is a repeat, or has not one value for each variable")
        self.seen: dict[object, int] = {}  # the results of find, for a player to look in first

    def __len__(self) -> int:
        return len(self._positions)

    def find(self, state: object) -> int | None:
        """Return the position of a state, which is one value, a value for each variable, or a dict of them."""
        given = self._valuation(state)
        position = self._positions.get(tuple(self._value(name, given.get(name, 0)) for name in self._variables))
        if position is not None and len(self.seen) < _MAX_SEEN:
            try:
                self.seen[state] = position
            except TypeError:  # a list, a dict or an array is no key
                pass
        return position

    def _valuation(self, state: object) -> Mapping[str, object]:
        if isinstance(state, Mapping):
            if set(self._own) <= set(state) <= set(self._variables):
                return state
        elif is_list(state):
            values = tuple(state)
            if len(self._own) == 1 and spell(values) in self._names.get(self._own[0], ()):  # a tuple names a state
                return {self._own[0]: values}
            if len(values) in (len(self._own), len(self._variables)):
                return dict(zip(self._own if len(values) == len(self._own) else self._variables, values, strict=True))
        elif len(self._own) == 1:
            return {self._own[0]: state}
        raise InputError(f"{state!r} is no state of the model, whose variables are: {', '.join(self._own)}")

    def _value(self, variable: str, value: object) -> int | None:
        text = unicodedata.normalize("NFC", spell(value).strip())  # as the program reads a table's names
        if variable in self._names:
            return self._names[variable].get(text)
        try:
            return int({"True": "1", "False": "0"}.get(text, text.removesuffix(".0")))
        except ValueError:
            return None
