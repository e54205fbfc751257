"""Following a policy through one episode, as policy.Player does in Go."""

import random
from bisect import bisect_right
from collections.abc import Callable
from fractions import Fraction
from typing import Protocol, SupportsFloat, SupportsIndex, runtime_checkable

from ._controller import Action, Controller, Rule, Rules
from ._errors import InputError
from ._numbers import rounded, spell
from ._register import Register


@runtime_checkable
class Generator(Protocol):
    """A source of random numbers, such as random.Random or numpy.random.Generator."""

    def random(self) -> float: ...


Seed = SupportsIndex | Generator | None

_ANY = Rule(None, (), 0, {})  # stands for the rule while the memory is free


class Player:
    """Plays one episode. Get one from Policy.player, and call act and observe in turn."""

    __slots__ = ("_controller", "_memory", "_register", "_rule", "_seed", "_state", "_step", "_uniform")

    def __init__(self, controller: Controller, seed: Seed) -> None:
        self._controller = controller
        self._seed = seed
        self._uniform: Callable[[], float] | None = None
        self._memory = controller.coin[self._draw(controller.coin_shares) if controller.coin_shares else 0]
        self._register = Register(controller.design) if controller.design else None
        self._rule: Rule | None = None  # between act and observe
        self._state: object = None  # that of the last act, which may be asked again
        self._step = 0

    def act(self, state: object) -> Action:
        """Return the action to take: an int if its name is a number, or else its name.

        The state is as the environment or the table has it. For a model with several variables, it is a dict of
        their values, or a tuple in their order. None means that any action will do, as at the goal of `until`.
        """
        controller = self._controller
        if self._rule is not None and controller.has_memory and spell(state) != spell(self._state):
            raise InputError("call observe(reward) after each act(state), since this policy remembers its past")
        self._state = state
        try:
            rules = controller.rules[self._memory][controller.states.seen[state]]
        except (KeyError, TypeError):
            if controller.is_free[self._memory]:
                self._rule = _ANY
                return None
            rules = self._find(state)
        if rules.ends and self._register:
            rule = rules.each[self._register.position(rules.ends, rules.rounded_ends)]
        else:
            rule = rules.each[self._draw(rules.shares) if rules.shares else 0]
        self._rule = rule
        return rule.action

    def observe(self, reward: SupportsFloat) -> None:
        """Take the reward that followed the last action. A float stands for the model's reward that rounds to it."""
        controller, rule = self._controller, self._rule
        if rule is None:
            raise InputError("call act(state) before each observe(reward)")
        try:
            exact = controller.rewards.seen[reward]
        except (KeyError, TypeError):
            exact = controller.rewards.exact(reward)
        if rule.on:
            if exact not in rule.on:
                expected = " or ".join(rounded(Fraction(*ratio), 15) for ratio in rule.on)
                raise InputError(f"after this action in this state, the model's reward is {expected}, not {reward}")
            self._memory = rule.on[exact]
        elif rule is not _ANY:
            self._memory = rule.next
        self._rule = None
        self._step += 1
        if self._step == controller.handover_step:
            self._memory = controller.handover[self._memory]
        register = self._register
        if register and not register.is_settled and controller.reads_register[self._memory]:
            register.add(*exact)

    @property
    def commands(self) -> tuple[tuple[str, int], ...]:
        """Between act and observe, the action's commands in a PRISM model: each module, and a position in it from 1.

        They tell apart the actions that have no name, or the same name.
        """
        return self._rule.commands if self._rule else ()

    def _find(self, state: object) -> Rules:
        controller = self._controller
        position = controller.states.find(state)
        if position is None:
            raise InputError(
                f"the policy has no rule for the state {spell(state)}: "
                "the model has no such state, or no play of this policy gets there from the start"
            )
        if position not in controller.rules[self._memory]:
            raise InputError(
                f"the policy has no rule for the state {spell(state)} with the memory "
                f'"{controller.memories[self._memory]}": in the model, no play gets there at this point. '
                "Each episode needs a new player."
            )
        return controller.rules[self._memory][position]

    def _draw(self, shares: list[float]) -> int:
        if self._uniform is None:  # made on demand, since that takes longer than many steps
            seed = self._seed
            generator = seed if isinstance(seed, Generator) else random.Random(None if seed is None else int(seed))
            self._uniform = generator.random
        return bisect_right(shares, self._uniform())
