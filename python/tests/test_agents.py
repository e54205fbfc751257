"""In the real environment, an agent earns what was claimed, within sampling error."""

import gymnasium
import numpy as np
import pytest

import categorizer

GAMMA, EPISODES = 0.99, 1000
ENVIRONMENTS = {
    "lake": ("FrozenLake8x8-v1", {}),
    "cliff": ("CliffWalking-v1", {"is_slippery": True}),
    "taxi": ("Taxi-v4", {}),
    "rainy taxi": ("Taxi-v4", {"is_rainy": True}),
}


def make(name):
    """Make the environment with a time limit so long that what it cuts off is far below the sampling error."""
    identifier, settings = ENVIRONMENTS[name]
    return gymnasium.make(identifier, max_episode_steps=1500, **settings)


def payoffs(env, policy):
    sample, rng = np.zeros(EPISODES), np.random.default_rng(1)
    env.reset(seed=1)
    for episode in range(EPISODES):
        state, _ = env.reset()
        player, weight, over = policy.player(rng), 1.0, False
        while not over:
            state, reward, terminated, truncated, _ = env.step(player.act(state))
            player.observe(reward)
            sample[episode] += weight * reward
            weight, over = weight * GAMMA, terminated or truncated
    return sample


def assert_mean_within(sample, lower, upper):
    error = 4 * sample.std() / np.sqrt(len(sample))
    assert lower - error <= sample.mean() <= upper + error


@pytest.mark.parametrize("name", ENVIRONMENTS)
def test_mean(name):
    result = categorizer.solve(make(name), gamma=GAMMA, expectation=True)
    assert result.exact
    assert_mean_within(payoffs(make(name), result.policy), result.lower, result.upper)


@pytest.mark.parametrize("name", ENVIRONMENTS)
def test_cvar(name):
    result = categorizer.solve(make(name), gamma=GAMMA, cvar=0.25)
    sample = payoffs(make(name), result.policy)
    quantile = np.quantile(sample, 0.25)
    # The CVaR is the mean of these terms (Rockafellar and Uryasev), which gives it a standard error.
    assert_mean_within(quantile - np.maximum(quantile - sample, 0) / 0.25, result.lower, result.upper)


@pytest.mark.parametrize(("name", "target"), [("lake", 0.5), ("cliff", -40), ("taxi", 6)])
def test_threshold(name, target):
    result = categorizer.solve(make(name), gamma=GAMMA, threshold=f">={target}")
    assert 0.1 < result.lower < 0.9
    assert_mean_within(payoffs(make(name), result.policy) >= target, result.lower, result.upper)
