"""Each kind of model as a file for the program."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from ._errors import InputError
from ._flags import Options, is_list
from ._tables import Row, entries, is_frame, is_path, start_rows, write_frame, write_rows, write_start

_COLUMNS = ("state", "action", "probability", "next_state", "reward")


def write_model(model: object, options: Options, scratch: Path) -> tuple[str, Options]:
    """Return the model's path, and the keywords with those added that say how to read it and where to start."""
    options = dict(options)
    if is_path(model):
        path = os.fspath(model)
    else:
        path = str(_write_table(model, scratch))
        options["input_format"] = "table"
        if options.get("initial") is None and options.get("initial_distribution") is None:
            options |= _own_start(model)
    start = options.get("initial_distribution")
    if start is not None and not is_path(start):
        options["initial_distribution"] = write_start(scratch / "initial_distribution.csv", start)
    return path, options


def _write_table(model: object, scratch: Path) -> Path:
    """Write the transitions, under the name by which messages and pictures will call the model."""
    if is_frame(model):
        return write_frame(scratch / "table", model)
    if isinstance(model, (tuple, list)) and len(model) == 2:
        from ._arrays import array_rows  # it imports NumPy

        return write_rows(scratch / "arrays", _COLUMNS, array_rows(*model))
    transitions = model if isinstance(model, Mapping) else _attribute(model, "P")
    if transitions is None:
        raise InputError(
            "a model is a path, an environment with a table P of its transitions, a pair (P, R) of arrays or a "
            f"pandas table, and this {type(getattr(model, 'unwrapped', model)).__name__} is none of them"
        )
    name = re.search(r"[\w-]+-v\d+$", str(getattr(getattr(model, "spec", None), "id", "")))
    path = scratch / (name[0] if name else "environment")
    return write_rows(path, (*_COLUMNS, "terminated"), _environment_rows(transitions))


def _attribute(env: object, name: str) -> object:
    """Return the attribute from the outermost wrapper that has it, or None."""
    try:
        if hasattr(env, "get_wrapper_attr"):
            return env.get_wrapper_attr(name)
        return getattr(getattr(env, "unwrapped", env), name)
    except AttributeError:
        return None


def _environment_rows(transitions: object) -> Iterator[Row]:
    for state, actions in entries(transitions, "P"):
        for action, outcomes in entries(actions, f"P[{state}]"):
            for _, outcome in entries(outcomes, f"P[{state}][{action}]"):
                cells = tuple(outcome) if is_list(outcome) else ()
                if len(cells) != 4:
                    raise InputError(
                        f"P[{state}][{action}] must be a list of (probability, next state, reward, terminated), "
                        f"but has {outcome!r}"
                    )
                probability, target, reward, terminated = cells
                if str(reward) in ("True", "False"):  # as from reward = state == goal, in Python or in NumPy
                    reward = int(bool(reward))
                yield state, action, probability, target, reward, bool(terminated)


def _own_start(env: object) -> Options:
    """Return the keyword for the environment's start distribution, if it has one."""
    for name in ("initial_state_distrib", "isd"):  # the second is the name in OpenAI Gym
        if (distribution := _attribute(env, name)) is not None:
            rows = start_rows(distribution)
            is_certain = len(rows) == 1 and rows[0][1] == 1
            return {"initial": rows[0][0]} if is_certain else {"initial_distribution": distribution}
    return {}
