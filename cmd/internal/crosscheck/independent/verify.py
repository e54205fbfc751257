"""Answer a question of prism2cat again, from the user's file, with none of its code and without seeing its answer.

Run it with a Python that has stormpy 2 and NumPy. To follow it, read in this order:

  question.py  the flags as they were typed, and utilities
  reading.py   the model's states, from Storm or from a table
  game.py      the goal, the requirement and the range of payoffs
  exact.py     the greatest mean of a utility, from a product that Storm solves in fractions
  grid.py      a bracket on that mean, where the product is too large
  this file    each objective, in terms of such means
"""

import math
import os
import re
import sys
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import numpy as np
from stormpy import exceptions

import expression
import question
from exact import Exact, Numbers, Targets
from game import Game, InfeasibleError
from grid import Grid, Shape, shape
from question import INF, ONE, ZERO, Endpoint, Flags, Number, TooLargeError, UnreadError, Utility

Method = Exact | Grid
Bracket = tuple[Number, Number]
MEAN = Utility(slope=ONE)
MEASURES = {"expectation", "quantile", "cvar", "entropic", "evar"}  # whose value is a payoff


def optimum(method: Method, u: Utility, targets: Numbers, sense: int) -> tuple[Numbers, Numbers]:
    """Bracket the greatest mean of u(payoff - target) for each target, or for the sense -1 the least."""
    low, high = method.best(u.times(Fraction(sense)), targets)
    return (low, high) if sense > 0 else (-high, -low)


def mean(method: Method, u: Utility, sense: int, target: Number = ZERO) -> Bracket:
    low, high = optimum(method, u, np.array([target], dtype=object), sense)
    return low[0], high[0]


def between(method: Method) -> float:
    """Return how far a payoff can lie above the nearest target below it."""
    return method.spacing if method.blur else 0


def shortlist(method: Method, targets: Targets, u: Utility, sense: int, level: Fraction | None = None) -> Numbers:
    """Return the targets that may be the best, for a quantile at a level or else for a CVaR. Each makes the product
    larger, so of very many, those that a rough grid rules out are dropped."""
    if isinstance(method, Grid) or targets.open_below or targets.open_above:
        return targets.all
    if len(targets.all) * len(method.game.graph) < 20_000:
        return targets.all
    grid = Grid(method.game, 3e7)
    points, own = grid.targets(0).all, targets.all.astype(float)
    low, high = optimum(grid, u, points, sense)
    below = np.searchsorted(points, own, side="right") - 1
    if level is None:
        return targets.all[own + high[below] >= max(points + low)]
    return targets.all[(high[below] >= float(1 - level)) & (own >= max(points[low >= float(1 - level)], default=-INF) - grid.spacing)]


def quantile(method: Method, level: Fraction, sense: int) -> Bracket:
    """The highest target that is reached with probability 1 - level."""
    if method.game.is_total and isinstance(method, Exact):
        if mean(method, question.comparison(">=", INF), sense)[0] >= 1 - level:
            return INF, INF
        if mean(method, question.comparison(">=", -INF), sense)[0] < 1 - level:
            return -INF, -INF
    reach, reached = 8 * np.abs(method.game.r).max(), question.comparison(">=", ZERO)
    while True:
        targets = method.targets(reach := 2 * reach)
        targets.all = shortlist(method, targets, reached, sense, level)
        low, high = optimum(method, reached, targets.all, sense)
        needed = 1 - level if isinstance(method, Exact) else float(1 - level)
        surely, perhaps = targets.all[low >= needed], targets.all[high >= needed]
        if (len(surely) or not targets.open_below) and (high[-1] < needed or not targets.open_above):
            return max(surely, default=targets.all[0]), max(perhaps, default=targets.all[0]) + between(method)


def cvar(method: Method, level: Fraction, weight: Fraction, sense: int) -> Bracket:
    """The greatest t - E[max(0, t - payoff)] / level over all targets t (Rockafellar and Uryasev), and its blend."""
    if 1 in (level, weight):
        return mean(method, MEAN, sense)
    u = Utility(ZERO, weight + (1 - weight) / level, [Endpoint(ZERO, bend=(weight - 1) / level)])
    if sense < 0 and isinstance(method, Exact):  # a concave function, whose peak may lie between two payoffs
        low, high = least(lambda t: -t - mean(method, u, sense, t)[0], exactly=True, from_zero=False)
        return -high, -low
    reach = 8 * np.abs(method.game.r).max()
    while True:
        targets = method.targets(reach := 2 * reach)
        targets.all = shortlist(method, targets, u, sense)
        low, high = (max(targets.all + values) for values in optimum(method, u, targets.all, sense))
        if abs(low) == INF:
            return low, high
        # The best target of a policy is its quantile, and no target is worth more than itself.
        if targets.open_above and (highest := quantile(method, level, sense)[0]) > reach:
            if highest == INF:
                return (INF, INF) if mean(method, question.comparison(">=", INF), 1)[0] > 1 - level else (low, INF)
        elif not targets.open_below or (weight - 1) * reach + (weight and weight * mean(method, MEAN, 1)[0]) <= low:
            return low, high + (between(method) if sense > 0 else method.spacing)


def constrained(method: Method, text: str, sign: int) -> Bracket:
    """The least, over prizes k, of the greatest E[payoff + k * (hit - share)], by Lagrange's duality."""
    relation, at, outside, share = re.findall(r"([<>]=?)([^)]*)\)\s*([<>])=(.*)", text)[0]
    relation = relation if sign > 0 else relation.translate(str.maketrans("<>", "><"))
    hit, side = question.comparison(relation, sign * Fraction(at.strip())), 1 if outside == ">" else -1
    spare = Utility(hit.offset - Fraction(share.strip()), ZERO, hit.endpoints).times(Fraction(side))
    low, high = mean(method, spare, 1)
    if high < 0:
        raise InfeasibleError(*sorted(side * x + Fraction(share.strip()) for x in (low, high)))

    def bound(which: int) -> Callable[[Fraction], Number]:
        return lambda k: mean(method, Utility(k * spare.offset, ONE, spare.times(k).endpoints if k else []), 1)[which]

    if isinstance(method, Exact):
        return least(bound(0), exactly=True)
    return least(bound(0), exactly=False)[0] if low > 0 else -INF, least(bound(1), exactly=False)[1]


def least(f: Callable[[Fraction], Number], exactly: bool, from_zero: bool = True) -> Bracket:
    """Bracket the least value of a convex polyline, between where two tangents cross and its value there."""

    def tangent(x: Fraction) -> tuple[Fraction, Fraction, Fraction]:
        y, step = Fraction(f(x)), Fraction(1, 10**40) if exactly else (1 + x) / 10**5
        return x, y, (Fraction(f(x + step)) - y) / step

    if abs(start := f(ZERO)) == INF:
        return start, start
    left = right = tangent(ZERO)
    if from_zero and left[2] >= 0:
        return start, start
    while left[2] >= 0 or right[2] < 0:
        if max(-left[0], right[0]) > 2**64:
            raise TooLargeError("its dual problem has no least value")
        left, right = (tangent(4 * left[0] - 4), left) if left[2] >= 0 else (right, tangent(4 * right[0] + 4))
    for turn in range(1000):
        (x1, y1, slope1), (x2, y2, slope2) = left, right
        x = (y2 - y1 + slope1 * x1 - slope2 * x2) / (slope1 - slope2)
        floor, middle = y1 + slope1 * (x - x1), tangent(x)
        if middle[1] <= floor or not exactly and turn == 6:
            break
        left, right = (middle, right) if middle[2] < 0 else (left, middle)
    return min(floor, middle[1]), middle[1]


def evar(grid: Grid, level: Fraction) -> Bracket:
    """The greatest entropic value plus ln(level) / aversion. The first falls with the aversion, and the second rises."""
    if level == 1:
        return mean(grid, MEAN, 1)
    count = int(np.clip(2e8 / (grid.steps * len(grid.game.r) + 1), 50, 5000))
    penalties = np.geomspace(1, 1e-6, count) * (grid.high - grid.low or 1e-9)
    low, high = grid.entropic(-math.log(level) / penalties, 1)
    return max(low - penalties), max(grid.high - penalties[0], *(high - np.append(penalties[1:], 0)))


def function(grid: Grid, flags: Flags, sense: int) -> Shape:
    """Return sense times the utility of --utility. The grid only samples it."""
    pieces = [expression.parse(text) for text in flags["utility"].split(";") if text.strip()]
    starts = question.bin_starts(flags) if len(pieces) > 1 else []

    def term(x: expression.Floats) -> expression.Floats:
        x = np.clip(x, grid.low, grid.high)
        y = pieces[0].value({"x": x}) + 0 * x
        for (at, closed), piece in zip(starts, pieces[1:], strict=True):
            y = np.where(x >= float(at) if closed else x > float(at), piece.value({"x": x}), y)
        return sense * y

    return Shape([term], [grid.low, grid.high], samples=33)


def utilities(flags: Flags) -> list[Utility]:
    """Return the utility that the flags spell out, or for a distribution one for each bin."""
    if "points" in flags:
        return [question.polyline(flags["points"])]
    if "threshold" in flags and "values" not in flags:
        return [question.threshold(flags["threshold"])]
    if "values" in flags:
        return [question.steps(flags, question.numbers(flags["values"]))]
    bins = range(len(question.bin_starts(flags)) + 1)
    return [question.steps(flags, [Fraction(i == j) for j in bins]) for i in bins]


def solve(method: Method, flags: Flags, sign: int, sense: int) -> list[Bracket]:
    if "quantile" in flags:
        return [quantile(method, Fraction(flags["quantile"]), sense)]
    if "cvar" in flags:
        return [cvar(method, Fraction(flags["cvar"]), Fraction(flags.get("mean-weight", "0")), sense)]
    if "expectation" in flags:
        return [constrained(method, flags["require"], sign) if "require" in flags else mean(method, MEAN, sense)]
    if not flags.keys() & {"entropic", "evar", "utility"}:
        return [mean(method, u, sense) for u in utilities(flags)]
    if isinstance(method, Exact):
        raise TooLargeError("it has no exact answer")
    if "evar" in flags:
        return [evar(method, Fraction(flags["evar"]))]
    if "entropic" in flags:
        low, high = method.entropic(np.array([float(Fraction(flags["entropic"]))]), sense)
        return [(low[0], high[0])]
    lows, highs = method.best(function(method, flags, sense), np.zeros(1))
    return [(lows[0], highs[0]) if sense > 0 else (-highs[0], -lows[0])]


def bracket(game: Game, flags: Flags, sign: int, sense: int) -> tuple[list[Bracket], bool]:
    """Return brackets from a grid, and whether they say much: that each is within a tenth of its distance
    from the nearer end of what the answer could be, or within 1/500 of that whole range."""
    for effort in 1, 16:
        work = effort * float(flags.get("work", "1e8")) / (20 if "require" in flags else 1)
        grid = Grid(game, work)
        ends = np.linspace(grid.low, grid.high, 1001)
        if not flags.keys() & MEASURES:
            f = function(grid, flags, 1) if "utility" in flags else shape(utilities(flags)[0])
            grid, ends = Grid(game, work, np.ptp(f.corners)), f.extreme(np.maximum, ends, 0, 0)
        found = solve(grid, flags, sign, sense)
        rooms = [max(min(a - ends.min(), ends.max() - b) / 10, np.ptp(ends) / 500, 1e-6) for a, b in found]
        if telling := all(b - a <= room for (a, b), room in zip(found, rooms, strict=True)):
            break
    print(f"Method: a grid of width {grid.spacing:.3g}, over {grid.steps} steps")
    return found, telling


def answer(flags: Flags) -> None:
    # A measure of costs is minus that of their negatives. The sense is 1 for the best policy, and -1 for the worst.
    sign = -1 if flags.keys() & MEASURES and flags.keys() & {"costs", "min"} else 1
    sense = -1 if ("worst" in flags) != ("min" in flags and sign > 0) else 1
    try:
        game = read(flags, sign)
        print("Model:", *game.census)
        try:
            exact = Exact(game)
            found, telling = solve(exact, flags, sign, sense), True
            print(f"Method: a product of {exact.size} states, in fractions")
        except TooLargeError:
            found, telling = bracket(game, flags, sign, sense)
    except InfeasibleError as best:
        print("Infeasible: no policy meets the condition, and the value is the best probability")
        found, telling, sign = [(best.args[0], best.args[-1])], True, 1
    for low, high in (sorted((sign * a, sign * b)) for a, b in found):
        print("Value:", low if low == high else f"between {float(low)!r} and {float(high)!r}")
    if not telling:
        print("Unsolved: its bracket is too wide to confirm anything")


def read(flags: Flags, sign: int) -> Game:
    try:
        return Game(flags, sign)
    except (RuntimeError, exceptions.StormError, ValueError, LookupError, ZeroDivisionError) as error:
        raise UnreadError(error) from error


def main() -> None:
    os.chdir(Path(__file__).resolve().parent)
    sys.set_int_max_str_digits(0)
    np.seterr(all="ignore")  # a branch of a utility that is not taken may be undefined
    try:
        answer(question.read_flags())
    except UnreadError as error:
        print("Unread:", " ".join(str(error).split()))
    except TooLargeError as error:
        print("Unsolved:", error)


if __name__ == "__main__":
    main()
