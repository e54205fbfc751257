"""Time a step of the Python player beside a step of FrozenLake, on the same episodes.

    pip install . gymnasium && python bench/player.py [STEPS]

A step of the player is act and observe, and its time includes making a player for each episode. FrozenLake is
timed with no wrappers, and without its resets. Each time is the least of several rounds, which alternate.
"""

import sys
import time
from typing import Any, SupportsFloat

import gymnasium

import categorizer

STEPS = int(sys.argv[1]) if len(sys.argv) > 1 else 50_000
ROUNDS = 5
QUESTIONS: dict[str, dict[str, Any]] = {
    "The mean, with no memory": {"gamma": 0.99, "expectation": True},
    "A threshold, with memory": {"horizon": 200, "threshold": ">=1"},
    "The entropic value, with a register": {"gamma": 0.99, "entropic": 5},
    "CVaR over 200 steps, with memory": {"gamma": 0.99, "horizon": 200, "cvar": 0.25},
    "A blend of CVaR and the mean, with a register": {"gamma": 0.99, "cvar": 0.1, "mean_weight": 0.5},
}

Lake = gymnasium.Env[Any, Any]
Episode = list[tuple[int, object, SupportsFloat]]  # the state, the action and the reward of each step


def record(lake: Lake, policy: categorizer.Policy) -> list[Episode]:
    episodes: list[Episode] = []
    while sum(map(len, episodes)) < STEPS:
        state, _ = lake.reset(seed=len(episodes))
        player, episode, over = policy.player(), Episode(), False
        while not over and len(episode) < 1000:
            action = player.act(state)
            after, reward, over, _, _ = lake.step(action)
            player.observe(reward)
            episode.append((state, action, reward))
            state = after
        episodes.append(episode)
    return episodes


def time_player(policy: categorizer.Policy, episodes: list[Episode]) -> float:
    began = time.process_time()
    for episode in episodes:
        player = policy.player()
        for state, _, reward in episode:
            player.act(state)
            player.observe(reward)
    return time.process_time() - began


def time_lake(lake: Lake, episodes: list[Episode]) -> float:
    seconds = 0.0
    for seed, episode in enumerate(episodes):
        lake.reset(seed=seed)
        began = time.process_time()
        for _, action, _ in episode:
            lake.step(action)
        seconds += time.process_time() - began
    return seconds


def main() -> None:
    lake = gymnasium.make("FrozenLake8x8-v1").unwrapped
    print("| Policy | FrozenLake's step | The player's | Faster |\n|---|---|---|---|")
    for name, question in QUESTIONS.items():
        policy = categorizer.solve(lake, **question).policy
        assert policy is not None
        episodes = record(lake, policy)
        rounds = [(time_lake(lake, episodes), time_player(policy, episodes)) for _ in range(ROUNDS)]
        theirs, ours = (min(times) / sum(map(len, episodes)) * 1e6 for times in zip(*rounds, strict=True))
        print(f"| {name} | {theirs:.2f} µs | {ours:.2f} µs | {theirs / ours:.1f}× |")


if __name__ == "__main__":
    main()
