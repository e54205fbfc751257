"""One call of a command: the files that it needs, and a run of the program for each of its questions."""

import contextlib
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from ._flags import Options, Sweep, flags
from ._models import write_model
from ._policy import Policy
from ._process import Outcome, run
from ._results import A, Answers
from ._tables import is_path, write_choices

_MODEL_KEYWORDS = (
    *("const", "reward", "reward_item", "until", "goal_reward"),
    *("initial", "initial_distribution", "input_format", "max_memory", "threads"),
)
# To list a model's rewards takes building it, which solving may not have needed. This many states take about 0.1 s.
_MAX_STATES_FOR_REWARDS = 200_000


class Session:
    """A model and keywords, with their files in a directory that ends with the call."""

    def __init__(self, command: str, model: object, options: Options, scratch: Path, more: Sequence[str]) -> None:
        self.scratch = scratch
        self._command, self._is_file = command, is_path(model)
        path, written = write_model(model, options, scratch)
        self._files, self._options = [path, *more], dict(written)
        self._quiet = bool(self._options.pop("quiet", False))
        self._rewards: dict[tuple[str, ...], list[str] | None] = {}  # by the flags of info
        policy = self._options.get("policy")
        if isinstance(policy, Policy):
            self._options["policy"] = scratch / "policy.json"
            policy.save(scratch / "policy.json")
        elif policy is not None and not is_path(policy):
            self._options["policy"] = write_choices(scratch / "policy.csv", policy)

    def ask(self, options: Options, *extra: str) -> Outcome:
        """Run the command with these keywords, for JSON."""
        return self._run(self._command, [*flags(options), *extra, "--json"], self._files)

    def each(self, answer: Callable[[Options, Mapping[str, object]], list[A]]) -> tuple[Answers[A], bool]:
        """Return the answers to all the questions, and whether a list or a range was given.

        Each question gets a run of its own, since a run writes one policy, and only that run's bounds hold for it.
        """
        sweep = Sweep(self._options)
        # These files show all the questions together, or take the place of the JSON. One more run writes them.
        shared = ["output", "o", *(["plot", "export_policy"] if sweep else [])]
        if any(self._options.get(keyword) for keyword in shared):
            outcome = self._run(self._command, flags(sweep.whole()), self._files)
            outcome.check(answered=outcome.hit_limit)
        answers: Answers[A] = Answers()
        for varied, options in sweep.points():
            answers += answer({k: v for k, v in options.items() if k not in shared or not v}, varied)
        return answers, bool(sweep)

    def one_or_each(self, answer: Callable[[Options, Mapping[str, object]], A]) -> A | list[A]:
        """Return the answer, or a list of answers if a list or a range was given."""
        answers, is_list = self.each(lambda options, varied: [answer(options, varied)])
        return answers if is_list else answers[0]

    def rewards(self, options: Options) -> list[str] | None:
        """Return all the rewards of the model, or None if it is too large for that."""
        arguments = flags({keyword: options.get(keyword) for keyword in _MODEL_KEYWORDS})
        if self._is_file:
            arguments.append(f"--max-states={_MAX_STATES_FOR_REWARDS}")
        key = tuple(arguments)
        if key not in self._rewards:
            outcome = self._run("info", [*arguments, "--json"], self._files[:1])
            self._rewards[key] = outcome.lines()[0]["letters"] if outcome.code == 0 else None
        return self._rewards[key]

    def _run(self, command: str, arguments: Sequence[str], files: Sequence[str]) -> Outcome:
        return run([command, *arguments, "--quiet", "--", *files], self.scratch, quiet=self._quiet)


@contextlib.contextmanager
def session(command: str, model: object, options: Options, *more: str | os.PathLike[str]) -> Iterator[Session]:
    with tempfile.TemporaryDirectory(prefix="categorizer-") as scratch:
        yield Session(command, model, options, Path(scratch), [os.fspath(path) for path in more])
