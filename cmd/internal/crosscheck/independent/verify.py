"""Answer a question of prism2cat again, from the user's file, with none of its code and without seeing its answer.

Run it with a Python that has stormpy 2 and NumPy. This file picks the objective. An exact answer for a threshold, for
steps, for a polyline or for the expectation then takes these steps:

  question.py  makes a utility from the flags as they were typed
  reading.py   has Storm build the model's states
  game.py      stops the earning at the goal, and bounds what each state can still earn
  exact.py     forms the product with one gap for each endpoint
  graph.py     has Storm solve that in fractions

The other files matter only for some questions: measures.py for risk, grid.py for a bracket where the product is too
large, table.py for a CSV file, requirement.py for LTL, and expression.py for what those have to parse.
"""

import os
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
from stormpy import exceptions

import expression
import question
from exact import Exact
from game import Game, InfeasibleError
from grid import Grid, Shape, shape
from measures import MEAN, Bracket, Method, constrained, cvar, evar, mean, quantile
from question import Flags, TooLargeError, UnreadError, Utility

MEASURES = {"expectation", "quantile", "cvar", "entropic", "evar"}  # whose value is a payoff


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
        found, telling, sign = [(best.args[0], best.args[-1])], best.args[-1] - best.args[0] <= 0.01, 1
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
    except (UnreadError, ValueError) as error:  # the second is a number that is spelt in a way unknown here
        print("Unread:", " ".join(str(error).split()))
    except TooLargeError as error:
        print("Unsolved:", error)


if __name__ == "__main__":
    main()
