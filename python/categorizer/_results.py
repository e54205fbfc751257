"""The program's answers, with their numbers as Fractions."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeVar

from ._display import Shown, Table
from ._errors import Error
from ._numbers import Extended, extended, fraction, nearest_float, rounded, show, spell
from ._policy import Policy
from ._process import Json


class Bounds(NamedTuple):
    """A number that is proven to lie from lower to upper. They are equal if it is known exactly."""

    lower: Extended
    upper: Extended

    def __repr__(self) -> str:
        return show(self.lower, self.upper)


def _bounds(part: Json) -> Bounds:
    return Bounds(*(extended(part.get(key) or part["probability"]) for key in ("lower", "upper")))


def _number(line: Json, key: str) -> Extended | None:
    return None if line.get(key) is None else extended(line[key])


def _precision(exact: bool, status: str) -> str:
    return ("exact" if exact else "proven bounds") + ("" if status == "ok" else f", status {status}")


class Answer(Shown):
    """What every kind of answer has."""

    def __init__(self, line: Json, varied: Mapping[str, object]) -> None:
        self.json = line
        """All that the command printed, with its numbers as text."""
        self.varied = dict(varied)
        """In a list of answers, this one's value of each keyword or constant that had a list or a range."""

    def _summary(self) -> dict[str, str]:
        """Return this answer's row in a table of many."""
        return {"answer": self._headline()}


class Result(Answer):
    """The answer of solve or evaluate. Its numbers are Fractions, or the floats inf and -inf."""

    def __init__(self, line: Json, varied: Mapping[str, object], policy: Policy | None = None) -> None:
        super().__init__(line, varied)
        self.status: str = line["status"]
        """It is "ok"; "limit" or "atom", with bounds that are wider than asked; or "infeasible"."""
        self.exact: bool = line["exact"]
        self.lower = _number(line, "lower")
        """With upper, it encloses the answer. They are None if the status is "infeasible", and for bins alone."""
        self.upper = _number(line, "upper")
        self.value = _number(line, "value")
        """The worse of the two bounds. The policy achieves it, or better."""
        self.distribution = {part["interval"]: _bounds(part) for part in line.get("distribution", ())}
        """The probability of each bin, if the objective has bins."""
        self.cvar = _bounds(line["cvar"]) if "cvar" in line else None
        """With mean_weight, the policy's own CVaR."""
        self.mean = _bounds(line["mean"]) if "mean" in line else None
        """With mean_weight, the policy's own mean."""
        self.constraint_probability = _number(line, "constraint_probability")
        """With require or subject_to, the probability of the condition."""
        self.policy = policy
        """The policy that solve found. It is None if the status is "infeasible", or a warning has said why."""

    def __float__(self) -> float:
        if self.value is None:
            raise Error(f"this result has no value: {self._headline()}")
        return self.value if isinstance(self.value, float) else nearest_float(*self.value.as_integer_ratio())

    def _headline(self) -> str:
        objective, chance = self.json["query"]["objective"], self.constraint_probability
        if self.status == "infeasible":
            best = "" if chance is None else f"; the best probability is {rounded(chance)}"
            return f"{objective}: no policy meets the requirement{best}"
        if self.lower is None or self.upper is None:
            return f"{objective}  ({_precision(self.exact, self.status)})"
        value = show(self.lower, self.upper)
        verb = "" if value.startswith("≈") else "= " if self.lower == self.upper else "is from "
        # A value after the condition of require would read as a part of it.
        objective, subject_to, condition = objective.partition(" subject to ")
        return f"{objective} {verb}{value}{subject_to}{condition}  ({_precision(self.exact, self.status)})"

    def _parts(self) -> dict[str, str]:
        return {name: repr(part) for name, part in (("its CVaR", self.cvar), ("its mean", self.mean)) if part}

    def _table(self) -> Table:
        if self.distribution:
            return [("payoff", "probability"), *((bin_, repr(chance)) for bin_, chance in self.distribution.items())]
        return [list(parts), list(parts.values())] if (parts := self._parts()) else []

    def _summary(self) -> dict[str, str]:
        value = {} if self.lower is None or self.upper is None else {"value": show(self.lower, self.upper)}
        chances = {} if value else {bin_: repr(chance) for bin_, chance in self.distribution.items()}
        return {"status": self.status, "exact": "yes" if self.exact else "no"} | value | self._parts() | chances


class Verdict(Answer):
    """The answer of check, for one property."""

    def __init__(self, line: Json, varied: Mapping[str, object]) -> None:
        super().__init__(line, varied)
        self.name: str = line["name"]
        self.property: str = line["property"]
        self.status: str = line["status"]
        """It is "ok", "unsupported", "error" or "limit". With the last three, error says why."""
        self.error: str | None = line.get("error")
        self.exact: bool = line["exact"]
        self.value = _verdict(line, "value")
        """A Fraction, inf or -inf; a bool for a property with a bound; or None if there is an error."""
        self.lower = _verdict(line, "lower")
        self.upper = _verdict(line, "upper")

    def _headline(self) -> str:
        return "{property}: {value}".format_map(self._summary())

    def _summary(self) -> dict[str, str]:
        if self.lower is None or self.upper is None:
            value = f"({self.status})"
        else:
            value = str(self.value) if isinstance(self.value, bool) else show(self.lower, self.upper)
        return {"name": self.name, "value": value, "property": self.property}


def _verdict(line: Json, key: str) -> Extended | bool | None:
    return line[key] if isinstance(line.get(key), bool) else _number(line, key)


class Point(NamedTuple):
    """Bounds on the probability of reaching a target."""

    target: Fraction
    lower: Fraction
    upper: Fraction


class Curve(Answer):
    """The answer of curve."""

    def __init__(self, line: Json, varied: Mapping[str, object]) -> None:
        super().__init__(line, varied)
        self.status: str = line["status"]
        self.exact: bool = line["exact"]
        self.points = _points(line, "points")
        """The best probability for each target, as tuples with the fields target, lower and upper."""
        self.policy_points = _points(line, "policy_points")
        """The same under the policy that was given, if any."""

    def _headline(self) -> str:
        return f"{self.json['query']['objective']}  ({_precision(self.exact, self.status)})"

    def _table(self) -> Table:
        curves = {name: points for name, points in (("best", self.points), ("policy", self.policy_points)) if points}
        table = [["target", *curves]]
        for points in zip(*curves.values(), strict=True):
            table.append([rounded(points[0].target), *(show(point.lower, point.upper) for point in points)])
        return table


def _points(line: Json, key: str) -> list[Point]:
    return [Point(*(fraction(point[field]) for field in Point._fields)) for point in line.get(key, ())]


class Simulation(Answer):
    """The answer of simulate. Its numbers are estimates, as floats."""

    def __init__(self, line: Json, varied: Mapping[str, object]) -> None:
        super().__init__(line, varied)
        self.runs: int = line["runs"]
        self.mean: float | None = None if line["mean"] is None else float(line["mean"])
        """The mean payoff. It is None if some run was cut off."""
        self.mean_interval = _interval(line, "mean_interval")
        """Its 95% confidence interval."""
        self.estimate: float | None = None if line.get("estimate") is None else float(line["estimate"])
        """The value of the objective, if one was given."""
        self.estimate_interval = _interval(line, "estimate_interval")

    def _headline(self) -> str:
        estimates = ("objective", self.estimate, self.estimate_interval), ("mean", self.mean, self.mean_interval)
        parts = [
            f"{name} ≈ {value:.6g}" + (" (95% confidence: {:.6g} to {:.6g})".format(*interval) if interval else "")
            for name, value, interval in estimates
            if value is not None
        ]
        return ", ".join([*parts, f"from {self.runs:,} runs"])


def _interval(line: Json, key: str) -> tuple[float, float] | None:
    return (float(line[key][0]), float(line[key][1])) if line.get(key) else None


A = TypeVar("A", bound=Answer)


class Answers(Shown, list[A]):
    """A list of answers, which prints as a table."""

    def _headline(self) -> str:
        return "" if self else "[]"

    def _table(self) -> Table:
        rows = [{name: spell(value) for name, value in a.varied.items()} | a._summary() for a in self]
        columns = list(dict.fromkeys(column for row in rows for column in row))
        return [columns, *([row.get(column, "") for column in columns] for row in rows)]
