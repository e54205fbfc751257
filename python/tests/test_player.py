import json
import pickle
import re
import subprocess
import sys
import tracemalloc
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import categorizer
from categorizer import InputError, Policy


def two_sided(kind, start, end, **more):
    """Return a policy at gamma 0.99 that takes the action 0 while its register is at most the end, and 1 above it."""
    rule = {"state": 0, "memory": 0, "next": 0}
    file = {
        "format": "categorizer-policy",
        "version": 1,
        "discount": "100/99",
        "variables": [{"name": "s", "min": 0, "max": 0}],
        "states": [[0]],
        "actions": [{"name": "0"}, {"name": "1"}],
        "memory": [{"name": "only"}],
        "register": {"kind": kind, "start": str(start)},
        "rules": [rule | {"upto": str(end), "action": 0}, rule | {"action": 1}],
    }
    Path("policy.json").write_text(json.dumps(file | more))
    return Policy.load("policy.json")


def actions(player, rewards):
    for reward in rewards:
        yield player.act(0)
        player.observe(reward)


def test_a_register_on_its_end_does_not_drift():
    # 10 is what 0.1 for ever is worth, so the amount that remains stays 10. In floats, an error would grow.
    assert set(actions(two_sided("remaining", 10, 10).player(), [0.1] * 20_000)) == {0}
    assert set(actions(two_sided("remaining", 10 + Fraction(1, 10**40), 10).player(), [0.1] * 20_000)) == {1}


def test_a_register_decides_on_a_reward_far_below_rounding():
    end = 1 + Fraction(99, 100) ** 2000 / 10**20 / 2
    rewards = [1.0] + [0.0] * 1999 + [1e-20, 0.0]
    assert list(actions(two_sided("earned", 0, end).player(), rewards))[-3:] == [0, 0, 1]


@pytest.mark.parametrize("kind", ["earned", "remaining"])
@pytest.mark.parametrize("known", [{}, {"rewards": ["0", "1/10"]}])
def test_a_register_does_not_grow_in_a_long_episode(kind, known):
    player = two_sided(kind, 1, 3, **known).player()
    tracemalloc.start()
    taken = set(actions(player, (0.1 * (step % 2) for step in range(40_000))))
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert taken == ({0, 1} if kind == "earned" else {0})
    assert size < 25_000  # bytes; the exact amount would take 70,000


@pytest.mark.parametrize("reward", [0.3, 0.1 + 0.2, np.float32(0.3), float(np.float32(0.3)), np.array([0.3])])
def test_a_float_is_the_reward_that_rounds_to_it(reward):
    player = two_sided("earned", 0, "3/10", rewards=["0", "3/10"]).player()
    assert list(actions(player, [reward, reward, 0])) == [0, 0, 1]


def test_a_saved_policy_knows_the_rewards_of_its_model():
    Path("thirds.nm").write_text("mdp module m s:[0..1]; [go] true -> true; endmodule rewards true : 1/3; endrewards")
    categorizer.solve("thirds.nm", d=2, threshold=">=1/2").policy.save("saved.json")
    player = Policy.load("saved.json").player()
    assert list(actions(player, [1 / 3] * 3)) == ["go"] * 3
    player.act({"s": 0})
    assert player.commands == (("m", 1),)
    with pytest.raises(InputError, match=r"no reward 0\.33;"):
        player.observe(0.33)


def test_what_the_model_does_not_have_is_refused(lake):
    player = categorizer.solve(lake, gamma=0.99, cvar=0.25).policy.player()
    for state in (16, -1, 0.5, "start", None):
        with pytest.raises(InputError, match=f"no rule for the state {state}"):
            player.act(state)
    with pytest.raises(InputError, match=r"no rule for the state \(0, {"):
        player.act(lake.reset())
    with pytest.raises(InputError, match=r"call act\(state\) before"):
        player.observe(0)
    assert type(player.act(np.int64(0))) is int
    with pytest.raises(InputError, match=r"no reward 0\.5; its rewards are 0, 1"):
        player.observe(0.5)
    with pytest.raises(InputError, match="finite number"):
        player.observe(float("nan"))


def test_a_policy_with_memory_must_see_each_reward():
    player = categorizer.solve("corpus:invest", d=2, threshold=">=3").policy.player()
    assert player.act(0) == player.act(0) == "stock"
    with pytest.raises(InputError, match=r"call observe\(reward\)"):
        player.act(1)
    with pytest.raises(InputError, match="reward is 0, not 6"):
        player.observe(6)
    player.observe(0)
    with pytest.raises(InputError, match="needs a new player"):
        player.act(0)


def test_states_of_several_variables():
    Path("two.nm").write_text(
        "mdp module m x:[0..1]; on:bool; [up] !on -> (x'=1)&(on'=true); [rest] on -> true; endmodule "
        "rewards on : 1; endrewards"
    )
    player = categorizer.solve("two.nm", gamma=0.5, expectation=True).policy.player()
    states = [{"on": False, "x": 0}, (1, True), [1, 1], np.array([0, 0])]
    assert [player.act(state) for state in states] == ["up", "rest", "rest", "up"]
    with pytest.raises(InputError, match="variables are: x, on"):
        player.act({"x": 0})


def test_a_seed_repeats_the_draws(checkout):
    policy = Policy.load(checkout / "policy/testdata/random.json")

    def first(seeds):
        return [policy.player(seed).act(0) for seed in seeds]

    assert first(range(100)) == first(np.arange(100))
    assert first([np.random.default_rng(1)] * 100) == first([np.random.default_rng(1)] * 100)
    assert set(first(range(100))) == set(first([None] * 1000)) == {"bond", "stock"}


def test_a_policy_can_be_pickled_after_use(lake):
    result = categorizer.solve(lake, gamma=0.99, cvar=0.25)
    action = result.policy.player().act(0)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.lower, copy.policy.player().act(0)) == (result.lower, action)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"version": 4}, "reads versions 1 to 3"),
        ({"format": "other"}, "not a policy file"),
        ({"actions": []}, "the action 0, which is not listed"),
        ({"rules": [{"state": 0, "memory": 0, "action": 0}]}, "'next' is missing"),
        ({"register": {"kind": "spent", "start": "0"}}, "unknown kind"),
        ({"version": 3, "coin": [{"probability": "1/2", "memory": 0}]}, "sum to 1"),
        ({"states": 3}, "damaged"),
    ],
)
def test_a_damaged_file_is_refused(damage, message):
    with pytest.raises(InputError, match=message):
        two_sided("earned", 0, 1, **damage)


def test_the_benchmark_times_each_kind_of_policy():
    script = Path(__file__).parents[2] / "bench/player.py"
    table = subprocess.run([sys.executable, script, "200"], capture_output=True, text=True, check=True).stdout
    assert len(re.findall(r"µs \| [\d.]+× \|$", table, re.MULTILINE)) == 5
