"""A bracket, in floats: backward induction over the steps, with the amount earned so far on an even grid.

An amount between two points of the grid goes to either at random, so that its mean stays. By Azuma's inequality, these
errors add up to more than the blur only with a tiny probability. So the worst utility within the blur of the final
amount gives a lower bound, and the best one an upper bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from exact import Numbers, Targets
from expression import Floats
from game import Game
from question import Endpoint, TooLargeError, Utility

DOUBT = 1e-7  # the probability of all that the grid neglects


@dataclass
class Shape:
    """A utility as a sum of terms. It is a straight line below its first corner, and another above its last."""

    terms: list[Callable[[Floats], Floats]]
    corners: list[float]
    slopes: tuple[float, float] = (0, 0)
    samples: int = 2  # taken of a term within the blur; 2 will do if it is monotone between the corners

    def extreme(self, pick: np.ufunc, x: Floats, low: float, high: float) -> Floats:
        """Bound the utility from x + low to x + high."""
        points = [x + offset for offset in np.linspace(low, high, self.samples)]
        points += [np.clip(corner, x + low, x + high) for corner in self.corners]
        return sum((reduce(pick, map(term, points)) for term in self.terms), np.zeros(len(x)))


def shape(u: Utility) -> Shape:
    def lines(x: Floats) -> Floats:
        bends = (float(e.bend) * np.maximum(0, x - float(e.at)) for e in u.endpoints if e.bend)
        return sum(bends, float(u.offset) + float(u.slope) * x)

    def jump(e: Endpoint) -> Callable[[Floats], Floats]:
        return lambda x: float(e.on) * (x >= float(e.at)) + float(e.above) * (x > float(e.at))

    terms = [lines, *(jump(e) for e in u.endpoints if e.on or e.above)]
    slopes = float(u.slope), float(u.slope + sum(e.bend for e in u.endpoints))
    return Shape(terms, [float(e.at) for e in u.endpoints] or [0], slopes)


def steps_that_count(game: Game) -> int:
    """Return a number of steps after which little is earned."""
    if game.gamma < 1:
        return min(math.ceil(math.log(1e-5) / math.log(game.gamma)), 10**9 if game.horizon is None else game.horizon)
    if game.horizon is not None:
        return game.horizon
    chance = game.live()  # at most, of being in a live state after so many steps
    for steps in range(10_000):
        if chance.max() <= DOUBT / 2:
            return steps
        chance = np.maximum.reduceat(np.add.reduceat(game.p * chance[game.to], game.choice_starts), game.state_starts)
    raise TooLargeError("its plays need not end")


class Grid:
    def __init__(self, game: Game, work: float, span: float = 0) -> None:
        """The work is that of one pass, in cells times transitions. The span is that of the utility's endpoints."""
        self.game, self.steps = game, steps_that_count(game)
        self.weights = float(game.gamma) ** np.arange(min(self.steps, 10**6) + 1)
        self.visited = [np.unique([state for _, state in game.start])]  # the states that each step can have
        sources, transitions = np.repeat(np.arange(len(game.graph)), game.degrees), []
        for _ in range(self.steps):
            taken = np.isin(sources, self.visited[-1], kind="table")
            self.visited.append(np.unique(game.to[taken]))
            transitions.append(taken.sum())
            if transitions[-1] * self.steps > 2e7:
                raise TooLargeError("it has too many steps and transitions for a grid")
        ranges = game.ranges(self.steps if game.is_total else game.horizon)
        self.rest = [  # what can still be earned, by step
            (weight * low[states].min(), weight * high[states].max())
            for weight, states, (low, high) in zip(self.weights, self.visited, cycle(ranges))
        ]
        self.low, self.high = self.rest[0]

        spread = np.ptp(game.r) * self.weights.sum()
        widths = [high - low + min(span, spread) for low, high in self.rest]
        widest = max(*widths, np.ptp(game.r), 1e-6 * max(-self.low, self.high), 1e-9 * (not game.r.any()))
        cells = min(work / 500, 2e7 / len(game.graph))
        self.spacing = max(float(np.dot(transitions, widths[:-1])) / work, widest / cells)
        self.blur = self.spacing * min(self.steps, math.sqrt(self.steps * math.log(4 / DOUBT) / 2))
        self.blur += 1e-10 * max(-self.low, self.high)
        whole = game.gamma == 1 and all(r.denominator == 1 for _, r, _ in game.outcomes)
        if whole and (unit := math.gcd(*map(int, game.r))) >= self.spacing:  # no amount falls between two points
            self.spacing, self.blur = unit, 0

    def targets(self, _reach: float) -> Targets:
        first, last = math.floor(self.low / self.spacing) - 1, math.ceil(self.high / self.spacing) + 1
        return Targets(np.arange(first, last + 1) * self.spacing)

    def best(self, u: Utility | Shape, targets: Numbers) -> tuple[Numbers, Numbers]:
        """Bracket the greatest mean of u(payoff - target), for targets on the grid."""
        f = shape(u) if isinstance(u, Utility) else u
        starts = np.rint(-targets.astype(float) / self.spacing).astype(int)
        sizes = f.extreme(np.maximum, np.linspace(self.low - targets.max(), self.high - targets.min(), 1001), 0, 0)
        doubt = DOUBT * np.ptp(sizes) + 1e-11 * np.abs(sizes).max()
        return self.induce(f, np.minimum, starts) - doubt, self.induce(f, np.maximum, starts) + doubt

    def induce(self, f: Shape, pick: np.ufunc, starts: NDArray[np.int64]) -> Floats:
        game, h = self.game, self.spacing
        margin = 3 * self.blur + self.rest[-1][1] - self.rest[-1][0] + h
        earned = np.append(0, np.cumsum(self.weights))
        moves = [[[(float(p), float(r) / h, to) for p, r, to in c] for c in choices] for choices in game.graph]

        def window(step: int) -> tuple[int, int]:
            """The points that a play can have reached, less those from which it surely ends on a straight part."""
            least = starts.min() + earned[step] * game.r.min() / h - step
            most = starts.max() + earned[step] * game.r.max() / h + step
            first, last = min(f.corners) - self.rest[step][1] - margin, max(f.corners) - self.rest[step][0] + margin
            return math.floor(np.clip(first / h, least, most)), math.ceil(np.clip(last / h, least, most))

        def extended(rows: dict[int, Floats], step: int, points: NDArray[np.int64]) -> dict[int, Floats]:
            first, last = window(step)
            inside = np.clip(points, first, last)
            places, beyond = inside - first, np.where(points < first, *f.slopes) * (points - inside) * h
            return {state: row[places] + beyond for state, row in rows.items()}

        (first, last), (low, high) = window(self.steps), self.rest[-1]
        final = f.extreme(pick, np.arange(first, last + 1) * h, low - self.blur, high + self.blur)
        rows = dict.fromkeys(self.visited[-1], final)
        for step in reversed(range(self.steps)):
            (first, last), weight = window(step), float(self.weights[step])
            least, most = math.floor(weight * game.r.min() / h) - 1, math.ceil(weight * game.r.max() / h) + 2
            later, rows, n = extended(rows, step + 1, np.arange(first + least, last + most)), {}, last - first + 1
            for state in self.visited[step]:
                rows[state] = np.full(n, -np.inf)
                for choice in moves[state]:
                    mean = np.zeros(n)
                    for p, cells, to in choice:
                        i, part = divmod(weight * cells - least, 1)
                        mean += p * (1 - part) * later[to][int(i) : int(i) + n]
                        if part:
                            mean += p * part * later[to][int(i) + 1 : int(i) + n + 1]
                    np.maximum(rows[state], mean, out=rows[state])
        rows = extended(rows, 0, starts)
        return sum((float(p) * rows[state] for p, state in game.start), np.zeros(len(starts)))

    def entropic(self, aversions: Floats, sense: int) -> tuple[Floats, Floats]:
        """Bracket the best -ln E[exp(-aversion * payoff)] / aversion for each, or for the sense -1 the worst."""
        game = self.game
        values = np.zeros((len(game.graph), len(aversions)))
        for weight in self.weights[-2::-1]:
            terms = np.log(game.p)[:, None] - aversions * (weight * game.r[:, None] + values[game.to])
            worth = -np.logaddexp.reduceat(terms, game.choice_starts) / aversions
            values = sense * np.maximum.reduceat(sense * worth, game.state_starts)
        value = -np.logaddexp.reduce([math.log(p) - aversions * values[s] for p, s in game.start]) / aversions
        rounding = 1e-14 * (self.steps + 1) * (10 / aversions + max(-self.low, self.high))
        return value + self.rest[-1][0] - rounding, value + self.rest[-1][1] + rounding
