"""Bound the best probability of reaching a target, by plain value iteration on a uniform grid.

Only the coarsest grid that reaches the width is timed, and only until it does.
"""

import argparse
import csv
import json
import time
from collections import defaultdict

import numpy as np

Model = dict[int, list[list[tuple[int, float, float]]]]  # state -> choices -> (next, probability, reward)


def read(path: str) -> Model:
    rows: dict[tuple[int, str], list[tuple[int, float, float]]] = defaultdict(list)
    with open(path, newline="", encoding="utf-8") as file:
        for state, action, to, probability, reward in list(csv.reader(file))[1:]:
            rows[int(state), action].append((int(to), float(probability), float(reward)))
    model: Model = defaultdict(list)
    for (number, _), choice in rows.items():
        model[number].append(choice)
    return model


def bound(model: Model, start: int, gamma: float, target: float, width: float, cells: int) -> tuple[float, float]:
    rewards = {r for choices in model.values() for choice in choices for _, _, r in choice}
    low, high = min(rewards) / (1 - gamma), max(rewards) / (1 - gamma)
    step = (high - low) / cells
    gaps = low + step * np.arange(cells + 2)
    found: list[float] = []
    sides = []
    for rounding, initial in ((np.ceil, 0.0), (np.floor, 1.0)):
        index = {r: np.clip(rounding(((gaps - r) / gamma - low) / step), 0, cells + 1).astype(np.intp) for r in rewards}
        values = np.full((max(model) + 1, cells + 2), initial)
        values[:, 0], values[:, -1] = 1, 0
        sides.append((index, values, int(rounding((target - low) / step))))
    for _ in range(int(np.log(cells) / (1 - gamma))):
        found = []
        for index, values, cell in sides:
            for state, choices in model.items():
                best = np.max([sum(p * values[to].take(index[r]) for to, p, r in choice) for choice in choices], axis=0)
                values[state, 1:-1] = best[1:-1]
            found.append(float(values[start, cell]))
        if found[1] - found[0] <= width:
            break
    return found[0], found[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table")
    parser.add_argument("start", type=int)
    for name in ("gamma", "target", "width"):
        parser.add_argument(name, type=float)
    args = parser.parse_args()
    model, cells = read(args.table), 1024
    while True:
        began = time.perf_counter()
        lower, upper = bound(model, args.start, args.gamma, args.target, args.width, cells)
        if upper - lower <= args.width:
            break
        cells = int(cells * min(8, max(1.25, (upper - lower) / args.width)))
    print(json.dumps({"value": f"{lower} {upper}", "seconds": time.perf_counter() - began}))


if __name__ == "__main__":
    main()
