"""The player takes the same actions as the Go player, step for step."""

import json
import random
import subprocess
from fractions import Fraction

import pytest

import categorizer

REWARDS = [Fraction(text) for text in ("0", "1", "-2", "1/3", "1/10", "-7/10")]


class Recorded(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.draws = []

    def random(self):
        self.draws.append(super().random())
        return self.draws[-1]


@pytest.fixture(scope="module")
def go_player(checkout, tmp_path_factory):
    program = tmp_path_factory.mktemp("go") / "player"
    subprocess.run(["go", "build", "-o", program, "python/tests/testdata/player.go"], cwd=checkout, check=True)
    return program


def assert_like_go(go_player, paths, step, *, episodes, length):
    """Play each policy from the state 0 with floats for rewards, and then have Go play the same with fractions."""
    plays, ours = [], []
    for path in paths:
        policy = categorizer.Policy.load(path)
        for seed in range(episodes):
            coin, world = Recorded(seed), random.Random(seed)
            player, state, steps, actions = policy.player(coin), 0, [], []
            for _ in range(length):
                action = player.act(state)
                after, reward = step(world, state, action)
                player.observe(float(reward))
                steps.append({"State": [state], "Reward": str(reward)})
                actions.append(None if action is None else str(action))
                state = after
            plays.append({"Policy": str(path), "Draws": coin.draws, "Steps": steps})
            ours.append(actions)
    theirs = subprocess.run([go_player], input=json.dumps(plays), stdout=subprocess.PIPE, text=True, check=True)
    for play, got, want in zip(plays, ours, json.loads(theirs.stdout), strict=True):
        assert got == want, play["Policy"]


def invest(world, state, action):
    return world.choice([1, 2]) if action == "stock" else 0, {"bond": 1, "gain": 6, "loss": -2}.get(action, 0)


def test_samples_of_each_version(go_player, checkout):
    paths = sorted((checkout / "policy/testdata").glob("*.json"))
    assert {json.loads(path.read_text())["version"] for path in paths} == {1, 2, 3}
    assert_like_go(go_player, paths, invest, episodes=30, length=60)


def test_policies_from_the_solver(go_player, tmp_path):
    questions = [
        {"d": 2, "threshold": ">=3"},
        {"gamma": 0.9, "threshold": ">12"},
        {"gamma": 0.99, "cvar": 0.5, "epsilon": 1},
        {"gamma": 0.9, "quantile": 0.5},
        {"gamma": 0.9, "entropic": 0.05},
        {"gamma": 0.9, "cvar": 0.25, "mean_weight": 0.9},
        {"gamma": 0.9, "horizon": 30, "cvar": 0.5},
        {"horizon": 12, "threshold": ">=15"},
        {"horizon": 8, "expectation": True, "require": "P(payoff>=4) >= 0.95"},
        {"horizon": 8, "cvar": 0.5, "worst": True},
    ]
    paths = [tmp_path / f"{i}.json" for i in range(len(questions))]
    for path, question in zip(paths, questions, strict=True):
        categorizer.solve("corpus:invest", **question).policy.save(path)
    assert_like_go(go_player, paths, invest, episodes=20, length=300)


def random_policy(rng):
    """Make a policy with every feature of the file. Its ends are values that the register can have, or next to them."""
    discount = Fraction(rng.choice(["1", "2", "10/9", "100/99"]))
    kind, start = rng.choice(["earned", "remaining"]), rng.choice(REWARDS)
    memories = rng.randint(1, 4)

    def end():
        x = start
        for step in range(rng.randint(0, rng.choice([2, 5, 40]))):
            x = x + rng.choice(REWARDS) / discount**step if kind == "earned" else (x - rng.choice(REWARDS)) * discount
        return x + rng.choice([0, 0, 1, -1]) * Fraction(1, 10**30)

    def rules(state, memory):
        ends = sorted({end() for _ in range(rng.choice([0, 3, 20]))})
        keys = [{"upto": str(x)} for x in ends] + [{}]
        if rng.random() < 0.15:
            keys = [{"probability": "1/3"}, {"probability": "1/2"}, {"probability": "1/6"}]
        for i, key in enumerate(keys):
            on = [{"reward": str(r), "memory": rng.randrange(memories)} for r in sorted(REWARDS)]
            rule = {"state": state, "memory": memory, "action": i, "next": rng.randrange(memories)}
            yield rule | key | ({"on": on} if rng.random() < 0.3 else {})

    return {
        "format": "categorizer-policy",
        "version": 3,
        "discount": str(discount),
        "variables": [{"name": "s", "min": 0, "max": 1}],
        "states": [[0], [1]],
        "actions": [{"name": str(i)} for i in range(21)],
        "memory": [{"name": str(m), "free": m == 3 and rng.random() < 0.5} for m in range(memories)],
        "register": {"kind": kind, "start": str(start), "strict": rng.random() < 0.5},
        "coin": [{"probability": "1/4", "memory": memories - 1}, {"probability": "3/4", "memory": 0}],
        "handover": {"step": rng.randint(1, 30), "memory": [rng.randrange(memories) for _ in range(memories)]},
        "rules": [rule for state in (0, 1) for memory in range(memories) for rule in rules(state, memory)],
        "rewards": [str(r) for r in REWARDS],
    }


@pytest.mark.parametrize(("policies", "episodes", "length"), [(200, 10, 40), (20, 1, 1000)])
def test_random_policies(go_player, tmp_path, policies, episodes, length):
    paths = [tmp_path / f"{i}.json" for i in range(policies)]
    for i, path in enumerate(paths):
        path.write_text(json.dumps(random_policy(random.Random(i + length))))

    def step(world, state, action):
        return world.randrange(2), world.choice(REWARDS)

    assert_like_go(go_player, paths, step, episodes=episodes, length=length)
