"""What is solved: the model with its goal and its requirement, and how its rewards add up."""

from fractions import Fraction

import numpy as np

import reading
import requirement
from expression import Floats
from graph import Choice, accepting, ask, explore
from question import INF, ONE, ZERO, Flags, Number, TooLargeError, number, short

Place = tuple[int, bool, int]  # the model's state, whether the goal has been passed, and the requirement's state


class InfeasibleError(Exception):
    """No policy meets the requirement. The argument is the best probability."""


class Game:
    def __init__(self, flags: Flags, sign: int) -> None:
        """With the sign -1, the game's payoff is minus the user's."""
        factor = Fraction(flags.get("discount", flags.get("gamma", "1")))
        self.gamma = min(factor, 1 / factor)
        self.horizon = None if flags.get("horizon", "inf") == "inf" else int(Fraction(flags["horizon"]))
        self.is_total = self.gamma == 1 and self.horizon is None
        self.missed: Number = sign * number(flags.get("if-missed", "sum").replace("sum", "0"))
        self.most = int(flags["max-whole"])

        rule, until = requirement.read(flags), flags.get("until")
        model = reading.read(flags, [*rule.conditions, until] if until else rule.conditions)
        _, whole = explore(list({state for _, _, state in model.start}), model.graph.__getitem__, 10 * self.most)
        self.census = (
            len(whole),
            "states, whose choices earn",
            sum(p * r for cs in whole for c in cs for p, r, _ in c if r),
        )
        goal, prize = model.holds[until] if until else set(), Fraction(flags.get("goal-reward", "0"))

        def enter(state: int, done: bool, memory: int) -> Place:
            return state, done, rule.next(memory, tuple(state in model.holds[each] for each in rule.conditions))

        def choices(place: Place) -> list[Choice[Place]]:
            state, done, memory = place
            if not done and state not in goal:
                return [[(p, short(sign * r), enter(to, False, memory)) for p, r, to in c] for c in model.graph[state]]
            reward = short(ZERO if done or state in model.ended else sign * prize)
            onward = model.graph[state] if rule.conditions else [[(ONE, ZERO, 0)]]
            return [[(p, reward, enter(to, True, memory)) for p, _, to in c] for c in onward]

        start = [(p, enter(state, False, rule.start)) for p, _, state in model.start]
        places, self.graph = explore(list({place: 0 for _, place in start}), choices, self.most)
        index = {place: i for i, place in enumerate(places)}
        self.start = [(p, index[place]) for p, place in start]
        self.done = [done for _, done, _ in places]
        self.priority = [rule.priority[memory] for _, _, memory in places]
        if any(priority % 2 for priority in self.priority):
            self.keep_safe_choices()

        self.outcomes = outcomes = [outcome for choices in self.graph for choice in choices for outcome in choice]
        self.p, self.r = (np.array([float(outcome[i]) for outcome in outcomes]) for i in (0, 1))
        self.to = np.array([to for _, _, to in outcomes])
        self.choice_starts = np.cumsum([0, *(len(choice) for choices in self.graph for choice in choices)])[:-1]
        self.state_starts = np.cumsum([0, *map(len, self.graph)])[:-1]
        self.degrees = [sum(map(len, choices)) for choices in self.graph]

    def keep_safe_choices(self) -> None:
        """Drop each choice after which no policy meets the requirement with probability 1."""
        good = {state for component in accepting(dict(enumerate(self.graph)), self.priority) for state in component}
        best = ask(self.graph, good, 'Pmax=? [ F "goal" ]', len(self.graph))
        if (chance := sum(p * best[state] for p, state in self.start)) < 1:
            raise InfeasibleError(chance)
        safe = [[c for c in choices if all(best[to] == 1 for _, _, to in c)] for choices in self.graph]
        self.graph = [choices or [[(ONE, ZERO, state)]] for state, choices in enumerate(safe)]

    def extreme(self, pick: np.ufunc, by_outcome: Floats) -> Floats:
        return np.asarray(pick.reduceat(by_outcome, self.choice_starts[self.state_starts]))

    def live(self) -> Floats:
        """Return 1 for the states in which the payoff can still change, and 0 for the others."""
        live, before = np.array([float(bool(self.missed) and not done) for done in self.done]), np.zeros(0)
        while not np.array_equal(live, before):
            live, before = np.maximum(live, self.extreme(np.maximum, np.maximum(self.r != 0, live[self.to]))), live
        return live

    def ranges(self, horizon: int | None) -> list[tuple[Floats, Floats]]:
        """Bound what each state can still earn: with a horizon for each step, and else for all steps at once."""
        if horizon is not None and horizon * len(self.r) > 2e8:
            raise TooLargeError("its horizon is too long")
        low, high = self.least(self.r, horizon), self.least(-self.r, horizon)
        return [(a, -b) for a, b in zip(low, high, strict=True)]

    def least(self, r: Floats, horizon: int | None) -> list[Floats]:
        gamma, value = float(self.gamma), np.zeros(len(self.graph))
        if horizon is not None:
            layers = [value]
            for _ in range(horizon):
                layers.append(self.extreme(np.minimum, r + gamma * layers[-1][self.to]))
            return layers[::-1]
        if gamma < 1:  # from below, so that every iterate is a bound
            value += r.min() / (1 - gamma)
            for _ in range(min(int(30 / (1 - gamma)), 50_000)):
                value = self.extreme(np.minimum, r + gamma * value[self.to])
            return [value]
        value = np.where(self.live(), -INF, 0)
        for cap in 0, INF:  # first the least sum of any path, which settles if no cycle loses, and then of whole plays
            guess = value if cap else np.zeros(len(value))
            for _ in range(min(len(value), 5000) + 1):
                guess, before = np.minimum(cap, self.extreme(np.minimum, r + guess[self.to])), guess
                if settled := np.array_equal(guess, before):
                    break
            value = guess if settled or cap else value
        return [value]
