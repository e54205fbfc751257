"""The transitions of a pair (P, R), in the shapes that pymdptoolbox has. Sparse matrices are never made dense."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._flags import is_list
from ._tables import Row

# A NumPy array or a SciPy sparse matrix, which have no type in common.
Matrix = Any


def array_rows(transitions: object, rewards: object) -> Iterator[Row]:
    """Yield the state, the action, the probability, the next state and the reward of each transition."""
    chances = _per_action(transitions)
    states, actions = chances[0].shape[0] if chances else 0, len(chances)
    if not states or any(matrix.shape != (states, states) for matrix in chances):
        raise InputError(f"P must have the shape (A, S, S), or be a list of A matrices; not {_shape(transitions)}")
    gains = _per_action(rewards) or _by_state(_matrix(rewards), states, actions)
    if len(gains) != actions or any(matrix.shape != (states, states) for matrix in gains):
        raise InputError(
            f"P has {actions} actions and {states} states, so R must have the shape ({states}, {actions}), "
            f"({states},) or ({actions}, {states}, {states}); not {_shape(rewards)}"
        )
    for action, (chance, gain) in enumerate(zip(chances, gains, strict=True)):
        sources, targets = chance.nonzero()
        # An action with no transition gets one of probability 0, so that the program tells of it.
        idle = np.setdiff1d(np.arange(states), sources)
        sources, targets = np.concatenate([sources, idle]), np.concatenate([targets, idle])
        columns = sources.tolist(), _cells(chance[sources, targets]), targets.tolist(), _cells(gain[sources, targets])
        for source, probability, target, reward in zip(*columns, strict=True):
            yield source, action, probability, target, reward


def _matrix(value: object) -> Matrix:
    if hasattr(value, "tocsr"):
        return value.tocsr()
    try:
        return np.asarray(value)
    except ValueError as error:
        raise InputError(f"P and R must be rectangular: {error}") from None


def _per_action(value: object) -> list[Matrix]:
    """Return a matrix for each action, or none if the value is not a stack of matrices."""
    if not is_list(value) or getattr(value, "ndim", None) == 2:
        return []
    matrices = [_matrix(item) for item in value]
    return matrices if all(matrix.ndim == 2 for matrix in matrices) else []


def _by_state(rewards: Matrix, states: int, actions: int) -> list[Matrix]:
    """Spread rewards of the shape (S, A) or (S,) over the next states, with no copy. Another shape gives none."""
    if rewards.shape not in ((states, actions), (states,), (states, 1)):
        return []
    dense = rewards.toarray() if hasattr(rewards, "toarray") else rewards
    table = np.broadcast_to(dense.reshape(states, -1), (states, actions))
    return [np.broadcast_to(table[:, [action]], (states, states)) for action in range(actions)]


def _cells(picked: Matrix) -> list[object]:
    values: NDArray[np.generic] = np.asarray(picked).ravel()
    if values.dtype == np.bool_:
        values = values.astype(np.int8)
    # As Python's floats, narrower ones would lose their shortest decimal: 0.1 would be 0.10000000149011612.
    return list(values if values.dtype in (np.float16, np.float32) else values.tolist())


def _shape(value: object) -> str:
    if matrices := _per_action(value):
        shapes = dict.fromkeys(str(matrix.shape) for matrix in matrices)
        return f"{len(matrices)} matrices of the shape {' and '.join(shapes)}"
    return str(_matrix(value).shape)
