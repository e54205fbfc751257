"""A policy file, checked and indexed for players. docs/policies.md describes the file."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from ._numbers import fraction, nearest_float
from ._process import Json
from ._register import Design
from ._rewards import Ratio, Rewards
from ._states import States

Action = int | str | None

_NO_CHOICE = ("", "(stop)", "(end)", "(deadlock)", "(uniform)")


class Rule(NamedTuple):
    action: Action
    commands: tuple[tuple[str, int], ...]
    next: int
    on: dict[Ratio, int]


class Rules(NamedTuple):
    """The rules for one state and memory. If there are several, the register or a random draw picks one."""

    each: list[Rule]
    ends: list[Fraction]  # the "upto" of all but the last
    rounded_ends: list[float]
    shares: list[float]  # the sums of the probabilities, up to each rule but the last


class Controller:
    """What all plays of a policy share. A damaged file raises one of Python's own errors, for Policy to reword."""

    def __init__(self, file: Json) -> None:
        self._number = cache(fraction)  # a file repeats a few numbers many times
        self.states = States(file["variables"], file["states"])
        self.memories: list[str] = [memory.get("name", "") for memory in file["memory"]]
        self.is_free: list[bool] = [memory.get("free", False) for memory in file["memory"]]
        self._actions = [_action(action) for action in file["actions"]]
        coin = file["version"] >= 3 and file.get("coin") or [{"probability": "1", "memory": 0}]
        self.coin = [self._memory(side["memory"]) for side in coin]
        self.coin_shares = self._shares(coin)
        handover = file.get("handover") or {"step": -1, "memory": range(len(self.memories))}
        self.handover_step: int = handover["step"]
        self.handover = [self._memory(handover["memory"][m]) for m in range(len(self.memories))]

        self.rules: list[dict[int, Rules]] = [{} for _ in self.memories]  # by memory, and then by state
        for (state, memory), group in groupby(file["rules"], lambda rule: (rule["state"], rule["memory"])):
            if _index(state, len(self.states), "state") in self.rules[self._memory(memory)]:
                raise ValueError(f"the rules for state {state} and memory {memory} do not stand together")
            if not self.is_free[memory]:
                self.rules[memory][state] = self._group(list(group), may_draw=file["version"] >= 3)

        ends = sorted({end for by_state in self.rules for rules in by_state.values() for end in rules.ends})
        expected = [step["reward"] for rule in file["rules"] for step in rule.get("on") or ()]
        self.rewards = Rewards(
            map(self._number, {*expected, *file.get("rewards", ())}),
            complete="rewards" in file,
            scale=max(map(abs, ends), default=Fraction(0)),
        )
        self.design = self._design(file, ends) if ends else None
        self.reads_register = self._reading_memories()
        self.has_memory = len(self.memories) > 1 or self.design is not None
        del self._number

    def _memory(self, memory: object) -> int:
        return _index(memory, len(self.memories), "memory")

    def _shares(self, sides: Sequence[Json]) -> list[float]:
        chances = [self._number(side["probability"]) for side in sides]
        if min(chances) <= 0 or sum(chances) != 1:
            raise ValueError("the probabilities of a draw must be above 0, and sum to 1")
        return list(accumulate(map(float, chances[:-1])))

    def _group(self, group: Sequence[Json], *, may_draw: bool) -> Rules:
        each = [self._rule(rule) for rule in group]
        if may_draw and "probability" in group[0]:
            return Rules(each, [], [], self._shares(group))
        ends = [self._number(rule["upto"]) for rule in group[:-1]]
        if "upto" in group[-1] or any(a >= b for a, b in pairwise(ends)):
            raise ValueError('the "upto" of the rules for a state and a memory must rise, and the last has none')
        return Rules(each, ends, [nearest_float(*end.as_integer_ratio()) for end in ends], [])

    def _rule(self, rule: Json) -> Rule:
        action, commands = self._actions[_index(rule["action"], len(self._actions), "action")]
        on = {self._number(s["reward"]).as_integer_ratio(): self._memory(s["memory"]) for s in rule.get("on") or ()}
        return Rule(action, commands, self._memory(rule["next"]), on)

    def _design(self, file: Json, ends: Sequence[Fraction]) -> Design:
        register, discount = file["register"], self._number(file["discount"])
        if register["kind"] not in ("earned", "remaining") or discount < 1:
            raise ValueError("its register has an unknown kind, or its discount is below 1")
        is_earned, start = register["kind"] == "earned", self._number(register["start"])
        return Design(is_earned, register.get("strict", False), start, discount, ends, self.rewards.largest)

    def _reading_memories(self) -> list[bool]:
        """Tell for each memory whether a play can go on from it to a rule that reads the register."""
        reads = [any(rules.ends for rules in by_state.values()) for by_state in self.rules]
        waiting = [memory for memory, does in enumerate(reads) if does]
        sources = defaultdict(set)
        for memory in range(len(reads) if waiting else 0):
            for successor in self._successors(memory):
                sources[successor].add(memory)
        while waiting:
            for source in sources[waiting.pop()]:
                if not reads[source]:
                    reads[source] = True
                    waiting.append(source)
        return reads

    def _successors(self, memory: int) -> Iterable[int]:
        yield self.handover[memory]
        for rules in self.rules[memory].values():
            for rule in rules.each:
                yield from rule.on.values() or [rule.next]


def _index(value: object, count: int, what: str) -> int:
    if not isinstance(value, int) or not 0 <= value < count:
        raise ValueError(f"it names the {what} {value!r}, which is not listed")
    return value


def _action(action: Json) -> tuple[Action, tuple[tuple[str, int], ...]]:
    """Return an action as an environment takes it, and its commands."""
    name, commands = action["name"], tuple((c["module"], c["index"]) for c in action.get("commands") or ())
    if name in _NO_CHOICE and not commands:
        return None, commands
    return int(name) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", name) else name, commands
