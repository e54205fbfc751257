"""Python's objects as the CSV files that the program reads: a start distribution, and a policy with no memory."""

import csv
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeGuard

from ._errors import InputError
from ._flags import is_list
from ._numbers import spell

if TYPE_CHECKING:
    import pandas

Row = Sequence[object]


def is_path(value: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(value, (str, os.PathLike))


def is_frame(value: object) -> "TypeGuard[pandas.DataFrame]":
    """Recognise a pandas table without importing pandas, which whoever has one has done already."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def entries(collection: object, what: str) -> Iterable[tuple[object, object]]:
    """Return the keys and values of a dict or a pandas Series, or the positions and values of a list or an array."""
    if hasattr(collection, "items"):
        return list(collection.items())
    if is_list(collection):
        return enumerate(collection)
    raise InputError(f"{what} must be a dict, a list or an array, not {type(collection).__name__}")


def write_rows(path: Path, header: Row, rows: Iterable[Row]) -> Path:
    with open(path, "w", newline="", encoding="utf-8") as file:
        plain = csv.writer(file, lineterminator="\n")
        quoted = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
        plain.writerow(header)
        for row in rows:
            cells = [spell(cell) for cell in row]
            # With no quotes, a row whose state is called "# 1" would be taken for a comment.
            (quoted if cells[0].startswith(("#", "`")) else plain).writerow(cells)
    return path


def write_frame(path: Path, frame: "pandas.DataFrame") -> Path:
    """Write a pandas table. An index that has a name is a column too."""
    has_named_index = any(name is not None and name not in frame.columns for name in frame.index.names)
    frame.to_csv(path, index=has_named_index, quoting=csv.QUOTE_ALL, lineterminator="\n")
    return path


def start_rows(distribution: object) -> list[Row]:
    """Return each state in which a play can start, with its probability."""
    return [(state, p) for state, p in entries(distribution, "the start distribution") if p != 0]


def write_start(path: Path, distribution: object) -> Path:
    if is_frame(distribution):
        return write_frame(path, distribution)
    return write_rows(path, ("state", "probability"), start_rows(distribution))


def write_choices(path: Path, policy: object) -> Path:
    """Write a policy that gives each state an action, or a probability for each action."""
    if is_frame(policy):
        return write_frame(path, policy)
    return write_rows(path, ("state", "action", "probability"), _choice_rows(policy))


def _choice_rows(policy: object) -> Iterator[Row]:
    for state, choice in entries(policy, "a policy that is no Policy and no path"):
        if is_list(choice):
            yield from ((state, action, p) for action, p in entries(choice, "a choice") if p != 0)
        else:
            yield state, choice, 1
