"""Run Storm once, and print its result, its own seconds and its own peak memory as JSON.

Neither figure counts Python's start-up or the import of stormpy.
"""

import argparse
import json
import resource
import sys
import time
from fractions import Fraction
from pathlib import Path

import stormpy
from stormpy import developer


def read(path: str, constants: str) -> developer.storage.PrismProgram:
    program = stormpy.parse_prism_program(path)
    if constants:
        program, _ = stormpy.instantiate_constants(program, constants)
    return program


def build(path: str, constants: str) -> str:
    """Build all states in doubles, with no labels, rewards or valuations: the least that Storm can do."""
    program = read(path, constants)
    options = stormpy.BuilderOptions()
    options.set_build_all_reward_models(False)
    options.set_build_all_labels(False)
    return str(stormpy.build_model[float](program, options=options).nr_states)


def solve(method: str) -> str:
    """Solve, in fractions, what prism2cat exported to the current directory."""
    query = next(line for line in Path("query.props").read_text().splitlines() if not line.startswith("//"))
    formula, _, conversion = query.partition(";")
    if Path("model.drn").exists():
        goal = stormpy.parse_property(formula, None)
        model = stormpy.build_model_from_drn[stormpy.Rational](Path("model.drn"))
    else:
        program = stormpy.parse_prism_program("model.nm", simplify=False)
        goal = stormpy.parse_property(formula, program)
        options = stormpy.BuilderOptions([goal])
        options.set_build_all_labels()
        model = stormpy.build_model[stormpy.Rational](program, options=options)
    environment = stormpy.Environment()
    environment.solver().min_max().method = getattr(developer.MinMaxMethod, method)
    values = stormpy.model_checking(model, goal, only_initial_states=True, environment=environment)
    result = Fraction(str(values.get_value(model.initial_states[0])))
    if words := conversion.split():  # // value = A + B * result
        result = Fraction(words[3]) + Fraction(words[5]) * result
    return str(result)


def check(path: str, constants: str, formula: str, exact: bool) -> str:
    """Build a model from its PRISM source, and check one property at Storm's default settings."""
    program = read(path, constants)
    goal = stormpy.parse_property(formula, program)
    model = stormpy.build_model[stormpy.Rational if exact else float](program, options=stormpy.BuilderOptions([goal]))
    values = stormpy.model_checking(model, goal, only_initial_states=True)
    return str(values.get_value(model.initial_states[0]))


def check_jani(path: str, constants: str, name: str, exact: bool) -> str:
    """Check one property of a JANI file at Storm's default settings. Of several initial states, take the greatest."""
    network, properties = stormpy.parse_jani_model(path, property_filter=[name])
    network, (goal,) = stormpy.instantiate_constants(network, constants, properties)
    model = stormpy.build_model[stormpy.Rational if exact else float](network, options=stormpy.BuilderOptions([goal]))
    values = stormpy.model_checking(model, goal, only_initial_states=True)
    if values.is_qualitative():
        return str(all(values.get_truth_values_vector()[state] for state in model.initial_states)).lower()
    return str(max(values.get_value(state) for state in model.initial_states))


def peak() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", metavar="MODEL")
    parser.add_argument("--const", default="")
    parser.add_argument("--method")
    parser.add_argument("--check", nargs=2, metavar=("MODEL", "PROPERTY"))
    parser.add_argument("--jani", nargs=2, metavar=("MODEL", "NAME"))
    parser.add_argument("--exact", action="store_true")
    args = parser.parse_args()
    sys.set_int_max_str_digits(0)
    before, began = peak(), time.perf_counter()
    if args.build:
        value = build(args.build, args.const)
    elif args.check:
        value = check(args.check[0], args.const, args.check[1], args.exact)
    elif args.jani:
        value = check_jani(args.jani[0], args.const, args.jani[1], args.exact)
    else:
        value = solve(args.method)
    print(json.dumps({"value": value, "seconds": time.perf_counter() - began, "bytes": peak() - before}))


if __name__ == "__main__":
    main()
