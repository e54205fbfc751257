"""Running prism2cat: its progress, its warnings, its errors and Ctrl-C."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._errors import Error, InputError, LimitError, warn
from ._program import find_program

# An object of the program's JSON. docs/prism2cat.md gives the type under each key.
Json = dict[str, Any]

_PROGRESS, _WARNING, _ERROR = "prism2cat: progress: ", "prism2cat: warning: ", "prism2cat: "
_ANSWERED = (0, 1)  # with 1, the answer is that a requirement fails
_BAD_INPUT, _LIMIT, _INTERRUPTED = 2, 3, 130
_GRACE = 2  # seconds for the program to remove its drafts and end the programs that it started


@dataclass(frozen=True)
class Outcome:
    """What one run of the program gave."""

    code: int
    output: str
    warnings: list[str]
    errors: list[str]

    @property
    def hit_limit(self) -> bool:
        return self.code == _LIMIT

    def check(self, *, answered: bool = False) -> None:
        """Issue the warnings, and raise the errors. With an answer in hand, the errors are only warnings."""
        for message in self.warnings + (self.errors if answered else []):
            warn(_with_keywords(message))
        if answered or self.code in _ANSWERED and not self.errors:
            return
        message = _with_keywords("\n".join(self.errors))
        if self.code == _BAD_INPUT:
            raise InputError(message)
        if self.code == _LIMIT:
            raise LimitError(message)
        raise Error(f"prism2cat ended with the code {self.code}" + (f": {message}" if message else ""))

    def lines(self) -> list[Json]:
        """Return the lines of JSON."""
        return [json.loads(line) for line in self.output.split("\n") if line]

    def answer(self) -> Json:
        """Return the one line of JSON. Bounds that a limit left wide are an answer too."""
        self.check(answered=self.hit_limit and self.output != "")
        return self.lines()[0]


def run(arguments: Sequence[str], scratch: Path, *, quiet: bool) -> Outcome:
    """Run the program to its end. If anything interrupts the wait, the program ends before this returns."""
    line = _ProgressLine(quiet)
    with open(scratch / "output", "w+", encoding="utf-8", errors="replace") as output:
        with subprocess.Popen(
            [find_program(), *arguments],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            env={**os.environ, "CATEGORIZER_PROGRESS": "lines"},
        ) as child:
            try:
                warnings, errors = _listen(child.stderr or (), line, hidden=f"{scratch}{os.sep}")
                child.wait()
            finally:
                _stop(child)
                line.show("")
        if child.returncode == _INTERRUPTED:
            raise KeyboardInterrupt
        output.seek(0)
        return Outcome(child.returncode, output.read(), warnings, errors)


def _listen(stderr: Iterable[str], line: "_ProgressLine", hidden: str) -> tuple[list[str], list[str]]:
    """Show the progress, and return the warnings and the errors, without the path of the scratch directory."""
    warnings: list[str] = []
    errors: list[str] = []
    last = errors
    for text in stderr:
        text = text.rstrip("\n").replace(hidden, "")
        if text.startswith(_PROGRESS):
            line.show(text.removeprefix(_PROGRESS))
        elif text.startswith(" ") and last:  # an excerpt, under its message
            last[-1] += "\n" + text
        else:
            last = warnings if text.startswith(_WARNING) else errors
            last.append(text.removeprefix(_WARNING).removeprefix(_ERROR))
    return warnings, errors


def _stop(child: "subprocess.Popen[str]") -> None:
    """End the program, if it is still running."""
    try:
        child.terminate()
        child.wait(_GRACE)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
        child.wait()


def _with_keywords(message: str) -> str:
    """Add how Python spells the flags that a message names. The message may quote the user, so it is not changed."""
    flags = dict.fromkeys(re.findall(r"(?<![\w-])(?<!unknown flag )--([a-z]+(?:-[a-z]+)*)", message))
    keywords = [flag.replace("-", "_") + "=" for flag in flags if flag not in ("help", "json", "csv")]
    return f"{message}\nIn Python, flags are keywords: {', '.join(keywords)}" if keywords else message


class _ProgressLine:
    """One line of standard error that is written over, in a terminal or a notebook."""

    def __init__(self, quiet: bool) -> None:
        self._is_watched = not quiet and sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._width = 0

    def show(self, status: str) -> None:
        if not self._is_watched or not (status or self._width):
            return
        status = status[: shutil.get_terminal_size().columns - 1]  # a wrapped line could not be written over
        # Spaces erase the old text, since notebooks do not know the escape code for that.
        sys.stderr.write("\r" + status.ljust(self._width) + ("" if status else "\r"))
        sys.stderr.flush()
        self._width = len(status)
