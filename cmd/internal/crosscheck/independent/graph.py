"""An MDP as plain lists, and all that Storm is asked about one."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import TypeVar

import stormpy
from stormpy import Rational

from question import INF, ONE, ZERO, Number, TooLargeError

Node = TypeVar("Node", bound=Hashable)
Choice = list[tuple[Fraction, Fraction, Node]]  # each outcome has a probability, a reward and a successor
Graph = list[list[Choice[int]]]  # the choices of each state
Part = dict[int, list[Choice[int]]]  # or of some


@dataclass
class Model:
    graph: Graph
    start: Choice[int]
    holds: dict[str, set[int]]  # where each condition that was asked for holds
    ended: set[int] = field(default_factory=set)  # where an episode is over


def rescaled(choice: Choice[int]) -> Choice[int]:
    total = sum(p for p, _, _ in choice)
    return [(p / total, r, to) for p, r, to in choice if p]


def explore(starts: list[Node], choices: Callable[[Node], list[Choice[Node]]], most: int) -> tuple[list[Node], Graph]:
    """Number the nodes that can be reached, beginning with the starts."""
    nodes = list(starts)
    place = {node: i for i, node in enumerate(nodes)}

    def number(node: Node) -> int:
        i = place.setdefault(node, len(nodes))
        if i == len(nodes):
            nodes.append(node)
        return i

    graph = []
    for node in nodes:  # the list grows meanwhile
        graph.append([[(p, r, number(to)) for p, r, to in choice if p] for choice in choices(node)])
        if len(nodes) > most:
            raise TooLargeError(f"its product has more than {most} states")
    return nodes, graph


def to_storm(graph: Graph, goal: Iterable[int] = ()) -> stormpy.models.SparseModel:
    """Return the graph for Storm, whose costs are minus our rewards."""
    matrix = stormpy.datastructures.SparseMatrixBuilder[Rational](0, len(graph), 0, False, True)
    costs: list[Rational] = []
    rational = cache(Rational)
    for choices in graph:
        matrix.new_row_group(len(costs))
        for choice in choices:
            row: dict[int, Fraction] = {}
            for p, _, to in choice:
                row[to] = row[to] + p if to in row else p
            for to in sorted(row):
                matrix.add_next_value(len(costs), to, rational(str(row[to])))
            usual = choice[0][1]  # most choices have one reward, and then the mean takes no work
            costs.append(rational(str(-usual - sum(p * (r - usual) for p, r, _ in choice if r != usual))))
    labels = stormpy.models.StateLabeling(len(graph))
    for name, states in ("goal", goal), ("init", [0]):
        labels.add_label(name)
        labels.set_states(name, stormpy.datastructures.BitVector(len(graph), list(states)))
    rewards = {"": stormpy.models.SparseRewardModel[Rational](optional_state_action_reward_vector=costs)}
    parts = stormpy.models.SparseModelComponents[Rational](matrix.build(), labels, rewards)
    return stormpy.models.SparseMdp[Rational](parts)


def ask(graph: Graph, goal: Iterable[int], formula: str, count: int) -> list[Number]:
    """Return the exact value of a formula in the first so many states."""
    result = stormpy.model_checking(to_storm(graph, goal), stormpy.parse_property(formula))
    texts = [str(result.get_value(state)) for state in range(count)]
    return [INF if "inf" in text else Fraction(text) for text in texts]


def end_components(part: Part, allowed: Callable[[int, Choice[int]], bool] = lambda *_: True) -> list[Part]:
    """Return the largest sets of states, with their choices, in which allowed choices can keep a play for ever."""
    states, out = list(part), len(part)  # one more state stands for all that are outside the part
    place = {state: i for i, state in enumerate(states)}
    kept = [[c for c in part[state] if allowed(state, c)] or [[(ONE, ZERO, -1)]] for state in states]
    graph = [[[(p, ZERO, place.get(to, out)) for p, _, to in c] for c in choices] for choices in kept]
    found = stormpy.analysis.get_maximal_end_components(to_storm([*graph, [[(ONE, ZERO, out)]]]))
    rows = [choice for choices in kept for choice in choices]
    components = [{states[i]: [rows[row] for row in own] for i, own in each if i != out} for each in found]
    return [component for component in components if component]


def accepting(part: Part, priority: list[int], free: bool = False) -> list[Part]:
    """Return the end components whose highest priority is even, and if free is set, which earn nothing."""
    found = []
    for top in sorted({p for p in priority if p % 2 == 0}):

        def allowed(state: int, choice: Choice[int], top: int = top) -> bool:
            return priority[state] <= top and not (free and any(r for _, r, _ in choice))

        found += [c for c in end_components(part, allowed) if any(priority[state] == top for state in c)]
    return found
