"""The commands of prism2cat, as functions."""

import os
from collections.abc import Mapping
from typing import SupportsFloat, overload

from ._flags import Options
from ._policy import with_rewards
from ._results import Curve, Result, Simulation, Verdict
from ._session import session

# For type checkers, the overloads say that one value for each of these keywords gives one answer. A list gives a list.
One = SupportsFloat | str | None


@overload
def solve(
    model: object, *, gamma: One = ..., discount: One = ..., d: One = ..., horizon: One = ...,
    cvar: One = ..., quantile: One = ..., mean_weight: One = ..., entropic: One = ..., evar: One = ...,
    **options: object,
) -> Result: ...
@overload
def solve(model: object, **options: object) -> list[Result]: ...
def solve(model: object, **options: object) -> Result | list[Result]:
    """Find the best policy for an objective, and its value.

        solve(env, gamma=0.99, cvar=0.1)
        solve((P, R), initial=0, horizon=20, threshold=">=10")
        solve("machine.nm", const={"LIFE": 6}, gamma=0.95, expectation=True)

    The model is a path, a Gymnasium environment with a table P, a pair (P, R) of arrays as pymdptoolbox has them,
    or a pandas table. The keywords are the flags of `prism2cat solve --help`, with _ for -. The main ones:

        the payoff     gamma, horizon, until, costs
        the start      initial, initial_distribution; an environment has its own
        the objective  expectation, threshold, quantile, cvar, entropic, evar, utility, points
        trade-offs     mean_weight with cvar, require with expectation
        the work       epsilon, timeout, max_memory, quiet

    A list for gamma, horizon, cvar, quantile, mean_weight, entropic, evar or a constant gives a list of results.
    export_policy=False saves the time of working out the policy.

    Raises InputError for bad input, and LimitError if a limit is reached before there are any bounds.
    """
    with session("solve", model, options) as call:
        file = call.scratch / "found.json"

        def answer(options: Options, varied: Mapping[str, object]) -> Result:
            file.unlink(missing_ok=True)
            export = [] if options.get("export_policy") is False else [f"--export-policy={file}"]
            line = call.ask(options, *export).answer()
            if not file.exists():
                return Result(line, varied)
            if options.get("name") is not None:  # the property has picked the reward
                options = {**options, "reward": line["query"].get("reward") or None}
            return Result(line, varied, with_rewards(file.read_bytes(), call.rewards(options)))

        return call.one_or_each(answer)


@overload
def evaluate(
    model: object, policy: object, *, gamma: One = ..., discount: One = ..., d: One = ..., horizon: One = ...,
    cvar: One = ..., quantile: One = ..., mean_weight: One = ..., entropic: One = ..., evar: One = ...,
    **options: object,
) -> Result: ...
@overload
def evaluate(model: object, policy: object, **options: object) -> list[Result]: ...
def evaluate(model: object, policy: object, **options: object) -> Result | list[Result]:
    """Find the value of a fixed policy, for any objective. The model and the keywords are as for solve.

    The policy is a Policy, which brings its own gamma and horizon; a path; a pandas table; or a dict, a list or
    an array that gives each state an action, or a probability for each action.
    """
    with session("evaluate", model, {**options, "policy": policy}) as call:
        return call.one_or_each(lambda options, varied: Result(call.ask(options).answer(), varied))


@overload
def curve(
    model: object, *, gamma: One = ..., discount: One = ..., d: One = ..., horizon: One = ..., **options: object,
) -> Curve: ...
@overload
def curve(model: object, **options: object) -> list[Curve]: ...
def curve(model: object, **options: object) -> Curve | list[Curve]:
    """Find the best probability of reaching each of many targets, which cuts may list.

    policy adds the curve of a policy, in any form that evaluate takes. output="curve.svg" draws the curves.
    """
    with session("curve", model, options) as call:
        return call.one_or_each(lambda options, varied: Curve(call.ask(options).answer(), varied))


@overload
def simulate(
    model: object, policy: object, *, gamma: One = ..., discount: One = ..., d: One = ..., horizon: One = ...,
    cvar: One = ..., quantile: One = ..., mean_weight: One = ..., entropic: One = ..., evar: One = ...,
    **options: object,
) -> Simulation: ...
@overload
def simulate(model: object, policy: object, **options: object) -> list[Simulation]: ...
def simulate(model: object, policy: object, **options: object) -> Simulation | list[Simulation]:
    """Play a policy in the model, and estimate its mean and an objective. It is as evaluate, with runs and seed."""
    with session("simulate", model, {**options, "policy": policy}) as call:
        return call.one_or_each(lambda options, varied: Simulation(call.ask(options).answer(), varied))


def check(model: object, properties: str | os.PathLike[str] | None = None, **options: object) -> list[Verdict]:
    """Answer the properties of a file of PRISM or Storm, of a JANI model, or of prop, which is a text or a list.

    A property that cannot be answered gets a warning and a verdict with its status.
    If every property has a mistake, that raises InputError.
    """
    with session("check", model, options, *([] if properties is None else [properties])) as call:

        def answer(options: Options, varied: Mapping[str, object]) -> list[Verdict]:
            outcome = call.ask(options)
            lines = outcome.lines()
            outcome.check(answered=any(line["status"] != "error" for line in lines))
            return [Verdict(line, varied) for line in lines]

        return call.each(answer)[0]
