"""Measures of risk and trade-offs, each in terms of the greatest mean of some utility."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from itertools import count

import numpy as np

import question
from exact import Exact, Numbers, Targets
from game import InfeasibleError
from grid import Grid
from question import INF, ONE, ZERO, Endpoint, Number, TooLargeError, Utility

Method = Exact | Grid
Bracket = tuple[Number, Number]
MEAN = Utility(slope=ONE)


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
    try:
        grid = Grid(method.game, 3e7)
    except TooLargeError:
        return targets.all
    points, own = grid.targets(0).all, targets.all.astype(float)
    low, high = optimum(grid, u, points, sense)
    below = np.searchsorted(points, own, side="right") - 1
    if level is None:
        return np.asarray(targets.all[own + high[below] >= max(points + low)])
    surely = max(points[low >= float(1 - level)], default=-INF) - grid.spacing
    kept: Numbers = targets.all[(own >= surely) & (high[below] >= float(1 - level))]
    return kept


def quantile(method: Method, level: Fraction, sense: int) -> Bracket:
    """The highest target that is reached with probability 1 - level."""
    farthest = INF
    if method.game.is_total and isinstance(method, Exact):
        if mean(method, question.comparison(">=", INF), sense)[0] >= 1 - level:
            return INF, INF
        finite = mean(method, question.comparison(">=", -INF), sense)[0]
        if finite < 1 - level:
            return -INF, -INF
        if finite == 1 - level and sense > 0:  # then a policy that reaches a target needs no cycle that loses
            farthest = len(method.game.graph) * np.abs(method.game.r).max()
    reach, reached = 8 * np.abs(method.game.r).max(), question.comparison(">=", ZERO)
    while True:
        targets = method.targets(reach := 2 * reach)
        targets.all = shortlist(method, targets, reached, sense, level)
        low, high = optimum(method, reached, targets.all, sense)
        needed = np.array(1 - level if isinstance(method, Exact) else float(1 - level))
        surely, perhaps = targets.all[low >= needed], targets.all[high >= needed]
        if (len(surely) or not targets.open_below) and (high[-1] < needed or not targets.open_above):
            return max(surely, default=targets.all[0]), max(perhaps, default=targets.all[0]) + between(method)
        if not len(surely) and reach > farthest:
            return -INF, -INF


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
    relation, at, outside, share = re.findall(r"([<>]=?)([^)\]]*)[)\]]\s*([<>])=(.*)", text)[0]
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
    for turn in count():
        (x1, y1, slope1), (x2, y2, slope2) = left, right
        x = (y2 - y1 + slope1 * x1 - slope2 * x2) / (slope1 - slope2)
        if turn == 30 or x.denominator.bit_length() > 5000:  # with a discount, it may have endlessly many corners
            raise TooLargeError("its dual problem does not end")
        floor, middle = y1 + slope1 * (x - x1), tangent(x)
        if middle[1] <= floor or not exactly and turn == 6:
            break
        left, right = (middle, right) if middle[2] < 0 else (left, middle)
    return min(floor, middle[1]), middle[1]


def evar(grid: Grid, level: Fraction) -> Bracket:
    """The greatest entropic value plus ln(level) / aversion. With the aversion one falls, and the other rises."""
    if level == 1:
        return mean(grid, MEAN, 1)
    points = int(np.clip(2e8 / (grid.steps * len(grid.game.r) + 1), 50, 5000))
    penalties = np.geomspace(1, 1e-6, points) * (grid.high - grid.low or 1e-9)
    low, high = grid.entropic(-math.log(level) / penalties, 1)
    return max(low - penalties), max(grid.high - penalties[0], *(high - np.append(penalties[1:], 0)))
