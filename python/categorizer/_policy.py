"""A policy as a value that can be played, saved and loaded."""

import json
import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from ._controller import Controller
from ._errors import InputError
from ._player import Player, Seed
from ._process import Json

_FORMAT, _LATEST_VERSION = "categorizer-policy", 3


class Policy:
    """A controller, from the result of solve or from Policy.load."""

    def __init__(self, text: bytes, name: str = "the policy") -> None:
        self._text = text  # parsed on first use, since many policies are never played
        self._name = name

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Policy":
        """Read a file that save or `prism2cat solve --export-policy FILE.json` wrote."""
        policy = cls(Path(path).read_bytes(), os.fspath(path))
        policy.player()  # a damaged file fails now
        return policy

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the policy as JSON, which load and `prism2cat --policy` read."""
        if Path(path).suffix.lower() in (".csv", ".pm", ".dot", ".svg", ".png", ".pdf"):
            raise InputError(f"save writes JSON; for another form, give solve export_policy={os.fspath(path)!r}")
        Path(path).write_bytes(self._text)

    def player(self, seed: Seed = None) -> Player:
        """Start an episode.

        The seed matters only to a policy that acts at random. It is a number, or a random.Random or a NumPy
        Generator to draw from. The same number gives the same draws, so let it differ between episodes.
        """
        return Player(self._controller, seed)

    def __repr__(self) -> str:
        file = self._parse()
        return f"<Policy for {file.get('objective')}, with {len(file['rules']):,} rules>"

    def __reduce__(self) -> tuple[type["Policy"], tuple[bytes, str]]:
        return Policy, (self._text, self._name)

    def _parse(self) -> Json:
        try:
            file = json.loads(self._text)
        except ValueError as error:
            raise InputError(f"{self._name} is not a policy file in JSON: {error}") from None
        if not isinstance(file, dict) or file.get("format") != _FORMAT:
            raise InputError(f'{self._name} is not a policy file, which would have "format": "{_FORMAT}"')
        if file.get("version") not in range(1, _LATEST_VERSION + 1):
            raise InputError(
                f"{self._name} has version {file.get('version')}, "
                f"and this package reads versions 1 to {_LATEST_VERSION}"
            )
        return file

    @cached_property
    def _controller(self) -> Controller:
        file = self._parse()
        try:
            return Controller(file)
        except KeyError as error:
            raise InputError(f"{self._name} is damaged: the key {error} is missing") from None
        except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
            raise InputError(f"{self._name} is damaged: {error}") from None


def with_rewards(text: bytes, rewards: Sequence[str] | None) -> Policy:
    """Return the policy of a file that the program wrote, with the model's rewards under a key that it ignores."""
    if rewards is not None:
        text = text.rstrip().removesuffix(b"}") + b',\n "rewards": ' + json.dumps(rewards).encode() + b"}\n"
    return Policy(text)
