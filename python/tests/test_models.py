"""Each kind of model means what it means in its own library."""

from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import gymnasium
import mdptoolbox.example
import mdptoolbox.mdp
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import categorizer
from categorizer import InputError


def mean(model, **options):
    return categorizer.solve(model, gamma=0.9, expectation=True, **options).value


def random_arrays(states, actions, reward_shape):
    rng = np.random.default_rng(1)
    chances = rng.random((actions, states, states)) * (rng.random((actions, states, states)) < 0.5) + np.eye(states)
    return chances / chances.sum(axis=2, keepdims=True), rng.normal(size=reward_shape)


@pytest.mark.parametrize(
    "model",
    [
        mdptoolbox.example.forest(S=10),
        mdptoolbox.example.small(),
        random_arrays(5, 3, (5, 3)),
        random_arrays(5, 3, (5,)),
        random_arrays(5, 3, (3, 5, 5)),
        random_arrays(4, 4, (4, 4)),
    ],
)
def test_arrays_agree_with_pymdptoolbox(model):
    theirs = mdptoolbox.mdp.PolicyIteration(*model, 0.9)
    theirs.run()
    for state, value in enumerate(theirs.V):
        result = categorizer.solve(model, initial=state, gamma=0.9, expectation=True)
        assert float(result) == pytest.approx(value)
        assert result.policy.player().act(state) == theirs.policy[state]
    assert categorizer.evaluate(model, theirs.policy, initial=state, gamma=0.9, expectation=True).value == result.value


def as_objects(matrices):
    cells = np.empty(len(matrices), dtype=object)
    for i, matrix in enumerate(matrices):
        cells[i] = sparse.csr_matrix(matrix)
    return cells


@pytest.mark.parametrize(
    "convert",
    [list, np.ndarray.tolist, as_objects]
    + [lambda stack, kind=kind: tuple(map(kind, stack)) for kind in (sparse.csr_matrix, sparse.coo_array)],
)
def test_every_form_of_a_stack_of_matrices(convert):
    chances, rewards = random_arrays(5, 3, (3, 5, 5))
    assert mean((convert(chances), convert(rewards)), initial=0) == mean((chances, rewards), initial=0)


def test_a_large_sparse_model_stays_sparse():
    model = mdptoolbox.example.forest(S=50_000, is_sparse=True)
    assert categorizer.solve(model, initial=0, horizon=2, expectation=True).value == Fraction(9, 10)


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_a_float_is_its_shortest_decimal(kind):
    model = np.ones((1, 1, 1), dtype=kind), np.array([0.1], dtype=kind)
    assert categorizer.solve(model, initial=np.int64(0), gamma=kind(0.99), expectation=True).value == 10


def test_minus_infinity_forbids_an_action():
    with pytest.warns(UserWarning, match="forbid"):
        assert mean((np.ones((2, 1, 1)), np.array([[-np.inf, -1]])), initial=0) == -10


def test_an_action_with_no_transition_gets_a_warning():
    with pytest.warns(UserWarning, match="action 0 are all 0") as caught:
        assert mean(([[[0]], [[1]]], [[5, 1]]), initial=0) == 10
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ((np.ones((3, 2, 3)), np.ones(3)), r"P must have the shape \(A, S, S\).*\(2, 3\)"),
        ((np.eye(3), np.ones(3)), r"P must have the shape.*\(3, 3\)"),
        (([np.eye(3)] * 2, np.ones((2, 3))), r"R must have the shape \(3, 2\).*not \(2, 3\)"),
        (([np.eye(3) / 2], np.ones(3)), r"state 0, action 0 sum to 0\.5"),
        (([np.eye(1)], [np.nan]), "nan"),
        ({0: {0: [(1.0, 0, 1.0)]}}, r"P\[0\]\[0\] must be a list of"),
        (gymnasium.make("Blackjack-v1"), "BlackjackEnv is none of them"),
        ("missing.nm", r"missing\.nm"),
    ],
)
def test_a_bad_model_is_refused(model, message):
    with pytest.raises(InputError, match=message):
        mean(model, initial=0)


def test_an_environment_a_table_and_a_file_agree(lake):
    table = lake.unwrapped.P
    rows = [(s, a, *row) for s in table for a in table[s] for row in table[s][a]]
    frame = pd.DataFrame(rows, columns=["state", "action", "probability", "next_state", "reward", "terminated"])
    frame.to_csv("-lake, 4x4.csv", index=False)
    others = [lake.unwrapped, table, frame, frame.set_index(["state", "action"]), Path("-lake, 4x4.csv")]
    assert {mean(model, initial=0) for model in others} == {mean(lake)}


def test_the_start_is_the_environments_unless_one_is_given():
    rows = {s: [[(1.0, np.int64(s), np.float64(s), np.True_)]] for s in np.arange(3)}
    env = SimpleNamespace(P=rows, initial_state_distrib=np.array([0, 0.25, 0.75]))
    assert mean(env) == Fraction(7, 4)
    assert mean(env, initial=0) == 0
    assert mean(env, initial_distribution="uniform") == 1
    for start in ({0: 0.5, 1: 0.5}, [0.5, 0.5, 0], pd.Series({1: 0.5, 0: 0.5})):
        assert mean(env, initial_distribution=start) == Fraction(1, 2)


@pytest.mark.parametrize("name", ['say "a, b"', "# 1", "=1+1", "'quoted", "größe $(x)", "two\nlines", (0, 1)])
def test_names_stay_as_they_are(name):
    table = {name: {"rest": [(1, name, 0, False)], str(name): [(1, name, 1, False)]}}
    frame = pd.DataFrame({"state": [name], "action": [name], "next": [name], "p": [1], "reward": [1]})
    for model in (table, frame):
        result = categorizer.solve(model, initial=name, gamma=0.9, expectation=True)
        assert (result.value, result.policy.player().act(name)) == (10, str(name))
        assert categorizer.evaluate(model, {name: str(name)}, initial=name, gamma=0.9, expectation=True).value == 10
