"""Have Storm check properties on a model, through stormpy 2.

Its flags, and the lines that it prints, are those of the storm program. If no
model is named, it runs the command on the first line of the query.props beside it.
A property followed by "// value = A + B * result" also has that value printed.
"""

from __future__ import annotations  # an old Python must get as far as switch_python

import argparse
import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

MISSING = 4  # the exit code that says that stormpy is not installed
UNUSABLE = 5  # and that it is too old, or does not load


@dataclass
class Query:
    formula: str
    start: str | None  # a condition that picks one of several initial states
    offset: Fraction
    scale: Fraction


def read_queries(path: Path) -> list[Query]:
    """Read one property from each line."""
    queries = []
    for line in path.read_text(encoding="utf-8").splitlines():
        code, _, comment = line.partition("//")
        if not (formula := code.strip().rstrip(";")):
            continue
        value = re.fullmatch(r"value = (\S+) \+ (\S+) \* result", comment.strip())
        offset, scale = map(Fraction, value.groups() if value else ("0", "1"))
        start = None
        if filtered := re.fullmatch(r"filter\(max, (.*?\]), (.*)\)", formula):
            formula, start = filtered.groups()
        queries.append(Query(formula, start, offset, scale))
    return queries


def check(args: argparse.Namespace) -> None:
    import stormpy

    queries = read_queries(args.prop) if args.prop else []
    number = stormpy.Rational if args.exact else float

    began = time.perf_counter()
    program = None
    if args.prism:
        program = stormpy.parse_prism_program(args.prism, prism_compatibility=args.prismcompat, simplify=False)
        if args.constants:
            program, _ = stormpy.instantiate_constants(program, args.constants)
    texts = [text for query in queries for text in (query.formula, query.start) if text]
    properties = {text: stormpy.parse_property(text, program) for text in texts}
    if program:
        options = stormpy.BuilderOptions(list(properties.values()))
        options.set_build_all_labels()
        model = stormpy.build_model[number](program, options=options)
    else:
        model = stormpy.build_model_from_drn[number](args.explicit_drn)
    print("States:", model.nr_states, flush=True)
    built = time.perf_counter()

    for query in queries:
        states = list(model.initial_states)
        if query.start:
            holds = stormpy.model_checking(model, properties[query.start])
            states = [state for state in states if holds[state]]
        values = stormpy.model_checking(model, properties[query.formula], only_initial_states=True)
        result = max(values.get_value(state) for state in states)
        print("Result (for initial states):", result)
        if args.exact:
            print("Value:", query.offset + query.scale * Fraction(str(result)))
    if args.timemem:
        print(f"Time for model construction: {built - began:.6f}s.")
        print(f"Time for model checking: {time.perf_counter() - built:.6f}s.")


def flags() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--prism", type=Path, metavar="FILE", help="a model in the PRISM language")
    parser.add_argument("--explicit-drn", type=Path, metavar="FILE", help="a model in DRN")
    parser.add_argument("--prop", type=Path, metavar="FILE", help="the properties, one to a line")
    parser.add_argument("--constants", metavar="K=2,p=0.3", help="values for open constants")
    parser.add_argument("--prismcompat", action="store_true", help="accept more of what PRISM does")
    parser.add_argument("--exact", action="store_true", help="compute in fractions")
    parser.add_argument("--timemem", "--time", action="store_true", help="print Storm's own seconds")
    parser.add_argument("--this-python", action="store_true", help="look for stormpy in no other Python")
    parser.add_argument("--version", action="store_true", help="print Storm's version, and stop")
    return parser


def use_exported_files(args: argparse.Namespace) -> None:
    """Complete the flags from query.props, and go to its directory, where Storm looks for the automaton."""
    given = args.prop and args.prop.resolve()
    os.chdir(Path(__file__).resolve().parent)
    with open("query.props", encoding="utf-8") as file:
        words = file.readline().split()
    if words[:2] != ["//", "storm"]:
        sys.exit("query.props does not start with a storm command; name a model with --prism or --explicit-drn")
    flags().parse_args(words[2:], args)
    args.prop = given or args.prop


def stormpy_problem() -> tuple[int, str] | None:
    """Return an exit code and its reason, unless this Python has stormpy 2 or later."""
    try:
        from stormpy import info
    except ImportError as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "stormpy":
            return MISSING, "stormpy is missing; install it with `pip install stormpy`"
        return UNUSABLE, f"stormpy does not load: {error}"
    if info.storm_version().startswith(("0.", "1.")):
        return UNUSABLE, "this needs stormpy 2; install it with `pip install --upgrade stormpy`"
    return None


def switch_python() -> None:
    """Run again under the first Python on the PATH that has a usable stormpy. Spot brings one that has none."""
    for directory in filter(os.path.isabs, os.get_exec_path()):
        for name in ("python3", "python"):
            python = os.path.join(directory, name)
            probe = [python, __file__, "--this-python", "--version"]
            try:
                answer = subprocess.run(probe, stdin=subprocess.DEVNULL, capture_output=True, check=False)
            except OSError:
                continue
            if answer.returncode == 0 and answer.stdout.startswith(b"Storm "):
                os.execv(python, [python, *sys.argv, "--this-python"])


def main() -> None:
    args = flags().parse_args()
    if problem := stormpy_problem():
        if not args.this_python:
            switch_python()
        code, reason = problem
        print(reason, file=sys.stderr)
        if not args.version:
            print("With a storm program, run the first line of query.props in its directory.", file=sys.stderr)
        sys.exit(code)
    sys.set_int_max_str_digits(0)

    from stormpy import exceptions, info

    print("Storm", info.storm_version(), flush=True)
    try:
        if args.version:
            return
        if not (args.prism or args.explicit_drn):
            use_exported_files(args)
        check(args)
    except (RuntimeError, OSError, exceptions.StormError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
