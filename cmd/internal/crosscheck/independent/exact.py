"""The exact method: the product of the model with one gap for each endpoint, which Storm solves in fractions.

A gap is what a play must still earn to reach its endpoint, in the money of the present step. Once it is outside what
the play can still earn, the endpoint is settled, and what it adds to the utility is paid as a reward.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from game import Game
from graph import Choice, accepting, ask, end_components, explore
from question import INF, ONE, ZERO, Number, TooLargeError, Utility, short

Numbers = NDArray[np.object_] | NDArray[np.float64]


class Node(NamedTuple):
    state: int
    step: int  # counted only under a horizon
    gaps: tuple[Number | None, ...]  # None for an endpoint that is settled
    slope: Fraction  # of the utility, with the bends that have been passed
    weight: Fraction  # the worth of the present step's money, as far as the probabilities do not hold it


END = Node(-1, 0, (), ZERO, ZERO)  # nothing more is paid
ROOT = -2  # the state of a node that draws the start; its step is the number of its target


@dataclass
class Targets:
    """Rising targets among which the best must lie, unless it is past an end that is open."""

    all: Numbers
    open_below: bool = False
    open_above: bool = False


class Exact:
    spacing = blur = 0  # no payoff lies between two targets

    def __init__(self, game: Game) -> None:
        self.game, self.ranges = game, game.ranges(game.horizon)
        steps = game.horizon or (5000 if game.gamma == 1 else float(1 / (1 - game.gamma)))
        self.slack = 1e-9 * steps * np.abs(game.r).max()  # far more than the rounding errors of the ranges
        # With a discount that is not one over an integer, a product that is not small is most often infinite.
        self.most = game.most if game.gamma.numerator == 1 else min(game.most, 6000 + 5 * len(game.graph))
        self.size = 0  # of the largest product so far
        self.d = short(1 / game.gamma)
        self.cyclic = {state for component in end_components(dict(enumerate(game.graph))) for state in component}

    def best(self, u: Utility, targets: Numbers) -> tuple[Numbers, Numbers]:
        """Return the greatest mean of u(payoff - target) for each target, as both of its bounds."""
        game = self.game
        roots = [Node(ROOT, i, (), ZERO, ZERO) for i in range(len(targets))]

        def choices(node: Node) -> list[Choice[Node]]:
            if node.state == ROOT:
                gaps = tuple(e.at if e.at in (-INF, INF) else short(e.at + targets[node.step]) for e in u.endpoints)
                return [
                    [(p, *self.settle(u, Node(state, 0, gaps, short(u.slope), short(ONE)))) for p, state in game.start]
                ]
            if node == END or node.step == game.horizon:
                return [[(ONE, ZERO if node == END else Fraction(rest(u, node, ZERO)), END)]]
            if game.horizon is None and node.weight.denominator.bit_length() > 1000:
                raise TooLargeError("a jump stays open while the weight shrinks for ever")
            return [
                [x for outcome in choice for x in self.move(u, node, *outcome)] for choice in game.graph[node.state]
            ]

        nodes, graph = explore([*roots, END], choices, self.most)
        self.size, end = max(self.size, len(nodes)), len(roots)
        for i, worth in self.stays(u, nodes, graph) if game.horizon is None else []:
            if worth == INF:
                return np.full(end, INF), np.full(end, INF)
            if worth > -INF:
                graph[i].append([(ONE, Fraction(worth), end)])
        costs = ask(graph, [end], 'Rmin=? [ F "goal" ]', end)  # a play that does not end is infinitely bad
        values = np.array([u.offset - u.slope * t - cost for t, cost in zip(targets, costs, strict=True)], dtype=object)
        return values, values

    def move(self, u: Utility, node: Node, p: Fraction, r: Fraction, to: int) -> Choice[Node]:
        """Return the outcomes of one transition. Lines are discounted by ending the play with probability 1 - gamma.
        A jump is not discounted, so while one is open, the weight stands in for that."""
        gamma, weight, may_end = self.game.gamma, node.weight, self.d != 1
        if may_end and any(gap is not None and (e.on or e.above) for e, gap in zip(u.endpoints, node.gaps)):
            may_end, weight = False, weight * gamma if u.slope else weight
        gaps = tuple(gap if gap is None else (gap - r) * self.d for gap in node.gaps)
        paid, after = self.settle(u, Node(to, node.step + (self.game.horizon is not None), gaps, node.slope, weight))
        earned = r and node.weight * r * node.slope
        if may_end:
            return [(p * gamma, earned + paid, after), (p - p * gamma, earned, END)]
        return [(p, earned + paid, after)]

    def settle(self, u: Utility, node: Node) -> tuple[Fraction, Node]:
        """Return what the endpoints that are now settled pay, and the node without them."""
        low, high = self.ranges[node.step][0][node.state], self.ranges[node.step][1][node.state]
        missed = 0 if self.game.done[node.state] else self.game.missed  # that may yet undo what the sum has decided
        paid, gaps, slope = short(ZERO), list(node.gaps), node.slope
        for i, (e, gap) in enumerate(zip(u.endpoints, node.gaps, strict=True)):
            if gap is not None and float(gap) < low - self.slack:
                if missed >= 0:
                    paid = short(paid + e.on + e.above - (node.weight * e.bend * Fraction(gap) if e.bend else 0))
                    gaps[i], slope = None, short(slope + e.bend)
                elif not e.bend:
                    gaps[i] = -INF
            elif gap is not None and float(gap) > high + self.slack:
                gaps[i] = None if missed <= 0 else gap if e.bend else INF
        if not slope and gaps.count(None) == len(gaps):
            return paid, END
        return paid, Node(node.state, node.step, tuple(gaps), slope, node.weight)

    def stays(self, u: Utility, nodes: list[Node], graph: list[list[Choice[int]]]) -> list[tuple[int, Number]]:
        """Return nodes in which a play can stay for ever, and still meet the requirement, with what that is worth."""
        game, found = self.game, []
        priority = [game.priority[node.state] if node.state >= 0 else 1 for node in nodes]
        part = {i: graph[i] for i, node in enumerate(nodes) if node.state in self.cyclic}
        if not game.is_total:  # a gap that stays open for ever is earned exactly
            for i in map(min, accepting(part, priority)):
                found.append((i, rest(u, nodes[i], next(gap for gap in nodes[i].gaps if gap is not None))))
            return found
        own = {i: with_rewards(choices, game.graph[nodes[i].state]) for i, choices in part.items()}
        for component in accepting(own, priority, free=True) + accepting(own, priority):
            i, drift = min(component), sum(r for choices in component.values() for c in choices for _, r, _ in c)
            remaining = (0 if game.done[nodes[i].state] else game.missed) or (drift * INF if drift else ZERO)
            found.append((i, rest(u, nodes[i], remaining)))
        if max(game.priority) and not game.missed:  # before a requirement is met, a gain can be repeated at will
            for component in end_components(part):
                found += [(i, INF) for i, choices in component.items() if any(r > 0 for c in choices for _, r, _ in c)]
        return found

    def targets(self, reach: float) -> Targets:
        """Return the payoffs that a play can have. A plain sum may have no bound, so those stop at -reach and reach."""
        game, live = self.game, self.game.live()
        found, cut = {ZERO}, Targets(np.array([]))

        def choices(node: tuple[int, int, Fraction]) -> list[Choice[tuple[int, int, Fraction]]]:
            state, step, earned = node
            if game.horizon is None and step > len(game.graph):  # it has gone round a cycle, and the payoff is open
                raise TooLargeError("it has too many payoffs")
            if game.is_total:
                low, high = (float(earned) + bounds[state] for bounds in self.ranges[0])
                cut.open_below |= bool(min(earned, high) < -reach)
                cut.open_above |= bool(max(earned, low) > reach)
                if low > reach + self.slack or high < -reach - self.slack:
                    return []
            if step == game.horizon or not live[state] or game.is_total and abs(earned) <= reach:
                found.add(earned)
            outcomes, weight = [outcome for c in game.graph[state] for outcome in c], short(game.gamma**step)
            later = [(p, r, (to, step + (not game.is_total), earned + r * weight)) for p, r, to in outcomes]
            return [later] if live[state] and step != game.horizon else []

        explore(list({(state, 0, short(ZERO)) for _, state in game.start}), choices, self.most)
        inside = [x for x in sorted(found) if not game.is_total or abs(x) <= reach]
        if len(inside) > self.most // 10:
            raise TooLargeError("it has too many payoffs")
        cut.all = np.array(inside, dtype=object)
        return cut


def with_rewards(choices: list[Choice[int]], model: list[Choice[int]]) -> list[Choice[int]]:
    """Return a node's choices with the rewards of its state in the model, and not those of the utility."""
    return [[(p, r, to) for (p, _, to), (_, r, _) in zip(a, b, strict=True)] for a, b in zip(choices, model)]


def rest(u: Utility, node: Node, remaining: Number) -> Number:
    """Return what is yet to be paid in a node, if the play earns exactly so much from there on."""
    paid: Number = ZERO
    slope = node.slope
    for e, gap in zip(u.endpoints, node.gaps, strict=True):
        if gap is not None and remaining >= gap and remaining > -INF:
            paid += e.on + (e.above if remaining > gap or remaining == INF else 0)
            paid, slope = paid - (node.weight * e.bend * gap if e.bend else 0), slope + e.bend
    return paid + (node.weight * slope * remaining if slope else 0)
