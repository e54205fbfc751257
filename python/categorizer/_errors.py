"""The exceptions, and warnings that point at the caller's line."""

import inspect
import warnings


class Error(Exception):
    """The base of this package's exceptions."""


class InputError(Error, ValueError):
    """A model, a keyword, a policy, a state or a reward is wrong."""


class LimitError(Error):
    """A limit on time, memory or size was reached before there were any bounds."""


def warn(message: str) -> None:
    """Issue a warning from the nearest caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
