import math
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import categorizer
from categorizer import InputError, LimitError

INVEST = "corpus:invest"


def test_an_exact_result():
    result = categorizer.solve(INVEST, d=2, threshold=">=3", min=False, epsilon=None)
    assert (result.lower, result.upper, result.exact, result.status) == (Fraction(11, 20), Fraction(11, 20), True, "ok")
    assert result.distribution["(-inf,3)"] == (Fraction(9, 20), Fraction(9, 20))
    assert str(result).startswith("max P(payoff >= 3) = 0.55  (exact)\n")
    assert "<p>max P(payoff &gt;= 3) = 0.55" in result._repr_html_()


def test_printed_bounds_still_hold(lake):
    result = categorizer.solve(lake, gamma=0.99, cvar=0.25)
    lower, _, upper = str(result).split()[5:8]
    assert Fraction(lower) <= result.lower < result.upper <= Fraction(upper)


def test_a_very_long_fraction():
    gamma = Fraction(1, 2) + Fraction(1, 10**60)
    result = categorizer.solve(([[[1]]], [1]), initial=0, gamma=gamma, horizon=100, expectation=True)
    assert result.value == (1 - gamma**100) / (1 - gamma)
    assert len(str(result.lower)) == len(f"{result.upper}") > 10_000
    assert repr(result.value).startswith("Fraction(1999")
    assert str(result).endswith("≈ 2  (exact)")
    assert pickle.loads(pickle.dumps(result.value)) == result.value


def test_an_infinite_result():
    result = categorizer.solve(([[[1]]], [1]), initial=0, gamma=1, expectation=True)
    assert result.lower == result.upper == float(result) == math.inf
    assert "= inf" in str(result)


def test_an_infeasible_result():
    result = categorizer.solve(INVEST, horizon=8, expectation=True, require="P(payoff>=15) >= 0.9")
    assert (result.status, result.value, result.policy) == ("infeasible", None, None)
    assert result.constraint_probability == categorizer.solve(INVEST, horizon=8, threshold=">=15").value
    assert "no policy meets" in str(result)


def test_the_value_stands_before_its_condition():
    result = categorizer.solve(INVEST, horizon=4, expectation=True, require="P(payoff>=3) >= 0.9")
    assert str(result) == "max E[payoff] = 356/81 ≈ 4.39506 subject to P(payoff >= 3) >= 0.9  (exact)"


@pytest.mark.parametrize("keyword", ["entropic", "evar"])
def test_a_list_of_aversions_gives_a_result_for_each(keyword):
    results = categorizer.solve(INVEST, horizon=4, **{keyword: [0.01, 0.5]})
    assert [result.varied[keyword] for result in results] == [0.01, 0.5]
    assert results[1].value == categorizer.solve(INVEST, horizon=4, **{keyword: 0.5}).value


def test_lists_as_values():
    assert categorizer.solve(INVEST, d=2, cuts=np.array([3]), values=(0, Decimal(2))).value == Fraction(11, 10)
    line = categorizer.solve(INVEST, d=2, points=[(0, 0), (1, 1)])
    assert line.value == categorizer.solve(INVEST, d=2, points={0: 0, 1: 1}).value == 2


@pytest.mark.parametrize("levels", [[0.25, 0.375, 0.5], np.linspace(0.25, 0.5, 3), "1/4, 3/8:0.125:0.5"])
def test_each_result_of_a_list_has_its_own_policy(levels):
    results = categorizer.solve(INVEST, horizon=range(6, 8), cvar=levels)
    varied = [(r.varied["horizon"], Fraction(r.varied["cvar"])) for r in results]
    assert varied == [(horizon, Fraction(i, 8)) for horizon in (6, 7) for i in (2, 3, 4)]
    for result in results:
        assert categorizer.evaluate(INVEST, result.policy, **result.varied).value == result.value
    assert str(results).split()[:5] == ["horizon", "cvar", "status", "exact", "value"]
    assert results._repr_html_().count("<tr>") == 7


@pytest.mark.parametrize("const", [{"LIFE": [2, 4]}, "LIFE=2:2:4", ["LIFE=2:2:4"]])
def test_ranges_of_constants(const):
    results = categorizer.solve("corpus:machine", const=const, gamma=0.9, expectation=True)
    assert [result.value for result in results] == [Fraction(2325, 109), Fraction(156630, 7129)]


def test_a_policy_in_every_form():
    table = pd.DataFrame({"state": [0], "action": [1]})
    table.to_csv("policy.csv", index=False)
    model, question = (np.ones((2, 1, 1)), np.array([[0, 1]])), {"initial": 0, "gamma": 0.5, "expectation": True}
    best = categorizer.solve(model, **question).policy
    best.save("policy.json")
    for policy in (best, categorizer.Policy.load("policy.json"), "policy.json", Path("policy.csv"), table):
        assert categorizer.evaluate(model, policy, **question).value == 2
    for policy in ({0: 1}, [1], np.array([1]), pd.Series([1]), [[0, 1]]):
        assert categorizer.evaluate(model, policy=policy, **question).value == 2
    for policy in ({0: {0: 0.75, 1: 0.25}}, np.array([[0.75, 0.25]])):
        assert categorizer.evaluate(model, policy, **question).value == Fraction(1, 2)


def test_an_array_of_actions_in_an_environment(lake):
    best = categorizer.solve(lake, gamma=0.99, expectation=True)
    actions = np.array([0, 3, 3, 3, 0, 0, 0, 0, 3, 1, 0, 0, 0, 2, 1, 0])
    assert float(categorizer.evaluate(lake, actions, gamma=0.99, expectation=True)) == pytest.approx(float(best))


def test_curve_and_simulate():
    policy = categorizer.solve(INVEST, d=2, threshold=">=3").policy
    curve = categorizer.curve(INVEST, d=2, cuts=[2, 3], policy=policy, output="curve.svg")
    assert [point.lower for point in curve.points] == [1, Fraction(11, 20)]
    assert curve.policy_points[1] == (3, Fraction(11, 20), Fraction(11, 20))
    assert str(curve).endswith("3       0.55  0.55")
    assert "<svg" in Path("curve.svg").read_text()
    sample = categorizer.simulate(INVEST, policy, threshold=">=3", runs=10_000, seed=1)
    assert sample.estimate_interval[0] < 0.55 < sample.estimate_interval[1]
    assert "from 10,000 runs" in str(sample)


def test_check():
    Path("radio.props").write_text('"sure": P>=1 [ F "sent" ]; R{"ms"}max=? [ F "sent" ]; LRA=? [ "sent" ]')
    with pytest.warns(UserWarning, match="long-run"):
        sure, time, average = categorizer.check("corpus:radio", "radio.props")
    assert sure.value is True
    assert (sure.name, time.value, average.status, average.value) == ("sure", Fraction(6025, 144), "unsupported", None)
    assert "6025/144 ≈ 41.8403" in str(categorizer.check("corpus:radio", prop=[time.property]))
    with pytest.raises(InputError, match="lost_for_good"):
        categorizer.check("corpus:radio", prop='Pmax=? [ F "lost_for_good" ]')


def test_files_that_are_asked_for():
    assert categorizer.solve(INVEST, d=2, expectation=True, export_policy="plan.csv", plot=Path("plot.svg")).policy
    assert categorizer.solve(INVEST, d=2, expectation=True, export_policy=False).policy is None
    assert sorted(path.name for path in Path().iterdir()) == ["plan.csv", "plot.svg"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cvar": 2}, "the level of a CVaR is above 0 and at most 1"),
        ({"cvr": 0.1}, r"did you mean --cvar\?\nIn Python, flags are keywords: cvar=$"),
        ({}, "give an objective"),
        ({"cvar": []}, "the list is empty"),
        ({"cvar": "0:0:1"}, "not a range"),
        ({"cvar": 0.1, "csv": True}, "only for the command line"),
        ({"cvar": 0.1, "plot": "missing/plot.svg"}, "cannot write"),
    ],
)
def test_bad_keywords(options, message):
    with pytest.raises(InputError, match=message):
        categorizer.solve(INVEST, gamma=0.9, **options)


def test_a_limit_with_no_bounds_raises():
    with pytest.raises(LimitError, match="max_states="):
        categorizer.solve(INVEST, d=2, expectation=True, max_states=1)


def test_a_limit_with_bounds_warns():
    with pytest.warns(UserWarning) as caught:
        result = categorizer.solve(INVEST, gamma=0.99, cvar=0.5, epsilon=1e-9, timeout=1)
    assert "wider than asked" in str(caught[0].message)
    assert result.status == "limit"
    assert result.lower < result.upper
