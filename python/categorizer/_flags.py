"""Keywords as flags, and lists of values as one question each. The program checks the names and the values."""

import itertools
import numbers
import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import TypeGuard

from ._errors import InputError
from ._numbers import fraction, spell

Options = Mapping[str, object]

_SWEPT = ("d", "discount", "gamma", "horizon", "cvar", "quantile", "mean_weight", "entropic", "evar")
_REPEATED = ("const", "prop", "reward_item", "export_policy", "tool")
_NOT_FOR_PYTHON = ("json", "csv", "help", "h", "version", "completion")  # these change what the program prints
_MAX_RANGE = 1_000_000  # as in the program


def is_list(value: object) -> TypeGuard[Iterable[object]]:
    """Tell a list, a tuple, an array or the like from a single value."""
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes)) and getattr(value, "ndim", 1) > 0


def flags(options: Options) -> list[str]:
    """Return the arguments for the keywords. None and False leave a flag out."""
    arguments = []
    for keyword, value in options.items():
        if keyword in _NOT_FOR_PYTHON:
            raise InputError(f"--{keyword} is only for the command line; a result has the program's JSON as .json")
        flag = "--" + keyword.replace("_", "-")
        if _is_bool(value):
            arguments += [flag] if value else []
        elif value is not None:
            arguments += [f"{flag}={text}" for text in _texts(keyword, value)]
    return arguments


def _is_bool(value: object) -> bool:
    return isinstance(value, bool) or getattr(value, "dtype", None) == "bool" and not is_list(value)


def _text(value: object) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return str(value).lower() if _is_bool(value) else spell(value)


def _texts(keyword: str, value: object) -> list[str]:
    """Return the value of each occurrence of the flag."""
    if keyword == "timeout" and isinstance(value, numbers.Real):
        return [f"{float(value):.9f}".rstrip("0").rstrip(".") + "s"]
    if keyword == "initial" or not is_list(value):  # a tuple may be the name of a state
        return [_text(value)]
    if keyword == "points":
        pairs = value.items() if isinstance(value, Mapping) else value
        return [" ".join(":".join(map(_text, pair)) if is_list(pair) else _text(pair) for pair in pairs)]
    if isinstance(value, Mapping):
        return [f"{name}={_text(item)}" for name, item in value.items()]
    texts = [_text(item) for item in value]
    return texts if keyword in _REPEATED else [("; " if keyword == "utility" else ",").join(texts)]


class Sweep:
    """The questions that lists and ranges stand for: one for each combination, with the last keyword fastest."""

    def __init__(self, options: Options) -> None:
        self._options = dict(options)
        self._constants = _constants(options.get("const"))
        self._lists: dict[tuple[str, str], list[object]] = {}  # by keyword, and by name for a constant
        for keyword, value in options.items():
            named = self._constants if keyword == "const" else {keyword: value} if keyword in _SWEPT else {}
            for name, item in named.items():
                if (values := _expand(name, item)) is not None:
                    self._lists[keyword, name] = values

    def __bool__(self) -> bool:
        """Report whether any keyword has a list or a range, even of one value."""
        return bool(self._lists)

    def whole(self) -> Options:
        """Return the keywords of one run that answers all the questions."""
        return self._options | {keyword: values for (keyword, _), values in self._lists.items() if keyword != "const"}

    def points(self) -> Iterable[tuple[dict[str, object], Options]]:
        """Yield the values that vary, and all the keywords, for each question."""
        for values in itertools.product(*self._lists.values()):
            varied, options, constants = {}, dict(self._options), dict(self._constants)
            for (keyword, name), value in zip(self._lists, values, strict=True):
                varied[name] = (constants if keyword == "const" else options)[name] = value
            yield varied, options | {"const": constants}


def _constants(const: object) -> dict[str, object]:
    if const is None or isinstance(const, Mapping):
        return dict(const or {})
    constants: dict[str, object] = {}
    for item in filter(str.strip, ",".join(_texts("const", const)).split(",")):
        name, equals, value = map(str.strip, item.partition("="))
        if not equals or name in constants:
            raise InputError(f"const: {item!r} is given twice, or is not NAME=VALUE")
        constants[name] = value
    return constants


def _expand(name: str, value: object) -> list[object] | None:
    """Return the values of a list, or of a text such as "0.1,0.5" or "0:0.25:1". For one value, return None."""
    if isinstance(value, str) and ("," in value or ":" in value):
        return [x for item in value.split(",") for x in (_range(name, item) if ":" in item else [item.strip()])]
    if not is_list(value):
        return None
    if values := list(value):
        return values
    raise InputError(f"{name}: the list is empty")


def _range(name: str, text: str) -> list[object]:
    try:
        first, *middle, last = map(fraction, text.split(":"))
        (step,) = middle or [fraction("1")]
        count = (last - first) // step + 1
    except (ValueError, ArithmeticError):
        count = 0
    if not 0 < count <= _MAX_RANGE:
        raise InputError(f"{name}: {text!r} is not a range from:to or from:step:to, of 1 to a million values")
    exact = (first + i * step for i in range(count))
    # A decimal reads better than a fraction, in a table of results.
    return [short if (short := Decimal(x.numerator) / x.denominator) == x else x for x in exact]
