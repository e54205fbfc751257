"""Answer a threshold, a quantile or a CVaR by value iteration with linear interpolation, with no proof.

Each state has a row of values over one even grid of gaps. The grid is doubled until the answer is within
epsilon of the true value. Only that last run is timed, without Python's start-up and the loading of the model.
The flags of the question are those of prism2cat solve.
"""

import argparse
import csv
import json
import math
import time
from dataclasses import dataclass

import numpy as np
import stormpy
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Choice = list[tuple[int, float, float]]  # the next state, the probability and the reward of each transition
Choices = dict[int, list[Choice]]  # by state


def read_table(path: str) -> Choices:
    actions: dict[int, dict[str, Choice]] = {}
    with open(path, newline="", encoding="utf-8") as file:
        for state, action, to, probability, reward in list(csv.reader(file))[1:]:
            choice = actions.setdefault(int(state), {}).setdefault(action, [])
            choice.append((int(to), float(probability), float(reward)))
    return {state: list(choices.values()) for state, choices in actions.items()}


def read_prism(args: argparse.Namespace) -> tuple[Choices, int]:
    """Have Storm build the model. A state at the goal earns the goal's reward, and the play then rests."""
    program = stormpy.parse_prism_program(args.model, simplify=False)
    program, _ = stormpy.instantiate_constants(program, args.const)
    goal = stormpy.parse_property(args.until, program)
    options = stormpy.BuilderOptions([goal])
    options.set_build_all_reward_models(True)
    model = stormpy.build_model[float](program, options=options)
    reached, matrix = stormpy.model_checking(model, goal), model.transition_matrix
    rewards = model.reward_models[args.reward or next(iter(model.reward_models))]
    rest = model.nr_states
    choices: Choices = {rest: [[(rest, 1.0, 0.0)]]}
    for state in range(model.nr_states):
        if reached[state]:
            choices[state] = [[(rest, 1.0, args.goal_reward)]]
            continue
        choices[state] = []
        for row in range(matrix.get_row_group_start(state), matrix.get_row_group_end(state)):
            reward = rewards.get_state_reward(state) if rewards.has_state_rewards else 0.0
            reward += rewards.get_state_action_reward(row) if rewards.has_state_action_rewards else 0.0
            choices[state].append([(entry.column, entry.value, reward) for entry in matrix.get_row(row)])
    return choices, model.initial_states[0]


@dataclass
class Model:
    """The states that the start can reach, numbered so that those with more choices come first.

    An outcome is a distinct pair of a next state and a reward. Matrix k has the probabilities of the outcomes
    under the k-th choice, with a row for each state that has so many.
    """

    start: int
    gamma: float
    to: Integers
    reward: Floats
    matrices: list[sparse.csr_array]

    @property
    def states(self) -> int:
        return int(self.matrices[0].shape[0])

    def best(self, outcomes: Floats, better: np.ufunc) -> Floats:
        """Return each state's best expectation of the values of the outcomes."""
        values: Floats = self.matrices[0] @ outcomes
        for matrix in self.matrices[1:]:
            some = values[: matrix.shape[0]]
            better(some, matrix @ outcomes, out=some)
        return values


def compile_model(choices: Choices, start: int, gamma: float, sign: float) -> Model:
    states, seen = [start], {start}
    for state in states:
        found = {to for choice in choices[state] for to, _, _ in choice} - seen
        states += sorted(found)
        seen |= found
    states.sort(key=lambda state: -len(choices[state]))
    number = {state: i for i, state in enumerate(states)}
    outcomes: dict[tuple[int, float], int] = {}
    entries: list[list[tuple[float, int, int]]] = [[] for _ in choices[states[0]]]
    for state in states:
        for k, choice in enumerate(choices[state]):
            for to, probability, reward in choice:
                outcome = outcomes.setdefault((number[to], sign * reward), len(outcomes))
                entries[k].append((probability, number[state], outcome))
    matrices = []
    for probabilities, rows, columns in (zip(*some) for some in entries):
        matrices.append(sparse.csr_array((probabilities, (rows, columns)), shape=(rows[-1] + 1, len(outcomes))))
    targets, rewards = zip(*outcomes)
    return Model(number[start], gamma, np.array(targets), np.array(rewards), matrices)


def best_means(model: Model) -> Floats:
    means: Floats = np.zeros(model.states)
    for _ in range(math.ceil(10 / (1 - model.gamma))):
        means = model.best(model.reward + model.gamma * means[model.to], np.maximum)
    return means


def make_grid(model: Model, points: int) -> Floats:
    """Return even gaps that cover every payoff, with one more on each side, where the values are known."""
    low, high = model.reward.min() / (1 - model.gamma), model.reward.max() / (1 - model.gamma)
    step = (high - low) / (points - 3)
    return np.linspace(low - step, high + step, points)


def interpolation(model: Model, gaps: Floats) -> tuple[sparse.csr_array, Floats]:
    """Return the matrix that reads each outcome's row at its next gaps, and how far those lie above the grid."""
    following = (gaps - model.reward[:, None]) / model.gamma
    position = np.clip((following - gaps[0]) / (gaps[1] - gaps[0]), 0, len(gaps) - 1)
    cell = np.minimum(position.astype(np.intp), len(gaps) - 2)
    weight = position - cell
    cell += model.to[:, None] * len(gaps)
    weights = np.stack([1 - weight, weight], axis=-1).ravel()
    columns = np.stack([cell, cell + 1], axis=-1).ravel().astype(np.int32)
    starts = np.arange(0, len(weights) + 1, 2, dtype=np.int32)
    matrix = sparse.csr_array((weights, columns, starts), shape=(cell.size, model.states * len(gaps)))
    return matrix, np.maximum(following - gaps[-1], 0)


def iterate(model: Model, gaps: Floats, shortfall: bool, error: float, deadline: float) -> Floats:
    """Return the start's row: the least expected shortfall from each gap, or the best chance of reaching it.

    The first guess is that each state earns its best mean for sure. The sweeps stop by the usual rule, once
    a contraction would be within the error, or once the first guess has been discounted far below a cell.
    """
    read, above = interpolation(model, gaps)
    missing = gaps - best_means(model)[:, None]
    rows = np.maximum(missing, 0) if shortfall else (missing <= 0).astype(np.float64)
    for _ in range(math.ceil(math.log(100 * len(gaps)) / (1 - model.gamma))):
        outcomes = (read @ rows.ravel()).reshape(above.shape)
        if shortfall:
            outcomes += above
            updated = model.best(outcomes, np.minimum)
            updated *= model.gamma
        else:
            updated = model.best(outcomes, np.maximum)
        rows -= updated
        change, rows = max(rows.max(), -rows.min()), updated
        if time.perf_counter() > deadline:
            raise TimeoutError
        if change <= error * (1 - model.gamma):
            break
    row: Floats = rows[model.start]
    return row


def solve(model: Model, args: argparse.Namespace, points: int, deadline: float) -> float:
    gaps, error = make_grid(model, points), args.epsilon / 2
    if args.threshold:
        chances = iterate(model, gaps, False, error, deadline)
        return float(np.interp(float(args.threshold.removeprefix(">=")), gaps, chances))
    if args.cvar:
        shortfalls = iterate(model, gaps, True, error * args.cvar, deadline)
        value = np.max(gaps - shortfalls / args.cvar)
    else:
        chances = iterate(model, gaps, False, error / (gaps[-1] - gaps[0]), deadline)
        value = np.interp(args.quantile, 1 - chances, gaps)
    return float(-value if args.costs else value)


def read_flags() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("--initial", type=int)
    parser.add_argument("-d", dest="gamma", type=float, required=True)
    parser.add_argument("--costs", action="store_true")
    for name in ("const", "reward", "until", "threshold"):
        parser.add_argument("--" + name, default="")
    for name in ("goal-reward", "cvar", "quantile"):
        parser.add_argument("--" + name, type=float, default=0.0)
    parser.add_argument("--epsilon", type=float, required=True)
    parser.add_argument("--lower", type=float, required=True, help="a lower bound on the true value")
    parser.add_argument("--upper", type=float, required=True, help="an upper bound on the true value")
    parser.add_argument("--patience", type=float, required=True, help="the seconds that one grid may take")
    return parser.parse_args()


def main() -> None:
    args = read_flags()
    choices, start = (read_table(args.model), args.initial) if args.model.endswith(".csv") else read_prism(args)
    model = compile_model(choices, start, args.gamma, -1 if args.costs else 1)
    points = 16
    while True:
        began = time.perf_counter()
        try:
            value = solve(model, args, points, began + args.patience)
        except TimeoutError:
            print(json.dumps({"value": "", "seconds": args.patience, "points": points}))
            return
        if args.lower - args.epsilon <= value <= args.upper + args.epsilon:
            print(json.dumps({"value": f"{value:.9g}", "seconds": time.perf_counter() - began, "points": points}))
            return
        points *= 2


if __name__ == "__main__":
    main()
