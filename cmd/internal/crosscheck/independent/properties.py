"""Have Storm answer one property, as it is written, on the user's model. question.json names both."""

import json
import os
import re
import sys
from fractions import Fraction
from pathlib import Path

import stormpy
from stormpy import exceptions

import reading
from graph import Choice, explore
from question import INF, ONE, ZERO, Flags, Number, UnreadError, read_flags

# stormpy hands over a property without its filter, so that is applied here.
FILTER = re.compile(r"(?s)filter\s*\(\s*(\w+)\s*,(.*\]|[^,]*)(?:,(.*))?\)")
NAME = re.compile(r'^\s*"[^"]*"\s*:')
# An operator R that names no rewards, or gives their position. Storm wants their name.
UNNAMED = re.compile(r"\bR(?:\s*\{\s*(\d+)\s*\})?(?=\s*(?:min|max)?\s*(?:=\s*\?|[<>])[^\[\]]*\[)")


def with_declarations(flags: Flags) -> str:
    """Return the model's source, with the constants and labels from the file of properties that are in use."""
    used, kept = flags["prop"], ""
    texts = re.sub(r"//.*", "", flags["declarations"])
    declarations = re.findall(r'\b((?:const(?:\s+(?:int|double|bool))?|label|formula)\s+("?\w+"?)[^;]*;)', texts)
    for declaration, name in reversed(declarations):
        if name in used or re.search(rf"\b{name}=", flags.get("const", "")):
            used, kept = used + declaration, declaration + "\n" + kept
    return reading.source(flags) + "\n" + kept


def with_named_rewards(text: str, flags: Flags, names: list[str]) -> str:
    def named(operator: re.Match[str]) -> str:
        name = operator[1] or flags.get("reward", "1")
        if name.isdigit() and name not in names:
            name = names[int(name) - 1] if names else ""
        return f'R{{"{name}"}}' if name else operator[0]

    return UNNAMED.sub(named, text)


def reachable(model: stormpy.models.SparseModel, starts: list[int]) -> list[int]:
    matrix = model.transition_matrix

    def choices(state: int) -> list[Choice[int]]:
        rows = range(matrix.get_row_group_start(state), matrix.get_row_group_end(state))
        return [[(ONE, ZERO, entry.column) for entry in matrix.get_row(row)] for row in rows]

    return explore(starts, choices, model.nr_states)[0]


def check(flags: Flags) -> tuple[list[Number], bool]:
    """Return the values in the states of the filter, or else in the initial ones, and whether they are exact."""
    exactly = "discount" not in flags["prop"]  # Storm discounts in floats alone
    program = reading.describe(flags, with_declarations(flags))
    text = NAME.sub("", flags["prop"]).strip()
    operation, text, states = found.groups() if (found := FILTER.fullmatch(text)) else ("", text, '"init"')
    states, initial = (states or "true").strip(), flags.get("initial", "true").strip()
    names = [each.name for each in program.reward_models] if program and flags["input-format"] == "prism" else []
    text = with_named_rewards(text, flags, names)
    if "name" in flags:  # of a property inside a JANI file
        program, formulas = stormpy.parse_jani_model(flags["model"], property_filter=[flags["name"]])
        listed = json.loads(Path(flags["model"]).read_text(encoding="utf-8-sig"))["properties"]
        operation = next(each["expression"]["fun"] for each in listed if each["name"] == flags["name"])
    else:
        formulas = [stormpy.parse_property(" ".join(text.split()), program)]
    if (states, initial) != ('"init"', "true"):  # with one formula alone, Storm builds no further than its goal
        for condition in states, "true" if initial.isdigit() else initial:
            formulas.append(stormpy.parse_property(" ".join(condition.split()), program))
    if program is None:
        model = reading.listed(flags, exactly)
        exactly = model.is_exact and not reading.is_rounded(model)
    else:
        program, formulas = stormpy.instantiate_constants(program, flags.get("const", ""), formulas)
        model = stormpy.build_model[stormpy.Rational if exactly else float](program, formulas)
    chosen = list(model.initial_states)
    if len(formulas) > 1:  # --initial picks the starts, and a filter sees only the states that those can reach
        inside, picked = (stormpy.model_checking(model, each).get_truth_values_vector() for each in formulas[1:])
        chosen = [state for state in chosen if picked[state]]
        if states != '"init"':
            chosen = [state for state in reachable(model, chosen) if inside[state]]
    result = stormpy.model_checking(model, formulas[0], only_initial_states=len(formulas) == 1)
    if result.is_qualitative():
        truths = result.get_truth_values_vector()
        return combined(operation or "forall", [Fraction(truths[state]) for state in chosen]), True
    texts = [str(result.get_value(state)) for state in chosen]
    return combined(operation, [INF if "inf" in text else Fraction(text) for text in texts]), exactly


def combined(operation: str, values: list[Number]) -> list[Number]:
    if operation in ("min", "forall", "∀"):
        return [min(values, default=1)]
    if operation in ("max", "exists", "∃"):
        return [max(values, default=0)]
    if operation in ("sum", "count", "avg"):
        return [sum(values) / (len(values) if operation == "avg" else Fraction(1))]
    if len(set(values)) != 1:
        raise UnreadError("its states do not have one value")
    return values[:1]


def main() -> None:
    os.chdir(Path(__file__).resolve().parent)
    sys.set_int_max_str_digits(0)
    try:
        (value,), exactly = check(read_flags())
    except (RuntimeError, exceptions.StormError, ValueError, AttributeError, UnreadError) as error:
        print("Unread:", " ".join(str(error).split()))
        return
    exactly = exactly or value == INF
    doubt = 0 if exactly else 1e-4 * max(1, abs(float(value)))
    print("Method: the property itself, in", "fractions" if exactly else "floats")
    print("Value:", value if exactly else f"between {value - doubt!r} and {value + doubt!r}")
    if 0 < abs(float(value)) < 10 * doubt:
        print("Unsolved: its bracket is too wide to confirm anything")


if __name__ == "__main__":
    main()
