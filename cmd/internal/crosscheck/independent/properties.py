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
from question import INF, Flags, Number, UnreadError, read_flags

# stormpy hands over a property without its filter, so that is applied here.
FILTER = re.compile(r"(?s)filter\s*\(\s*(\w+)\s*,(.*\]|[^,]*)(?:,(.*))?\)")
NAME = re.compile(r'^\s*"[^"]*"\s*:')


def with_declarations(flags: Flags) -> str:
    """Return the model's source, with the constants and labels from the file of properties that are in use."""
    used, kept = flags["prop"], ""
    texts = re.sub(r"//.*", "", flags["declarations"])
    declarations = re.findall(r'\b((?:const(?:\s+(?:int|double|bool))?|label|formula)\s+("?\w+"?)[^;]*;)', texts)
    for declaration, name in reversed(declarations):
        if name in used or re.search(rf"\b{name}=", flags.get("const", "")):
            used, kept = used + declaration, declaration + "\n" + kept
    return reading.source(flags) + "\n" + kept


def check(flags: Flags) -> tuple[list[Number], bool]:
    """Return the values in the states of the filter, or else in the initial ones, and whether they are exact."""
    exactly = "discount" not in flags["prop"]  # Storm discounts in floats alone
    program = reading.describe(flags, with_declarations(flags))
    text = NAME.sub("", flags["prop"]).strip()
    operation, text, states = found.groups() if (found := FILTER.fullmatch(text)) else ("", text, '"init"')
    states = f"({states or 'true'}) & ({flags['initial']})" if "initial" in flags else states or "true"
    if "name" in flags:  # of a property inside a JANI file
        program, formulas = stormpy.parse_jani_model(flags["model"], property_filter=[flags["name"]])
        listed = json.loads(Path(flags["model"]).read_text(encoding="utf-8-sig"))["properties"]
        operation = next(each["expression"]["fun"] for each in listed if each["name"] == flags["name"])
    else:
        formulas = [stormpy.parse_property(" ".join(text.split()), program)]
    if states != '"init"':  # with one formula alone, Storm builds no further than its goal
        formulas.append(stormpy.parse_property(" ".join(states.split()), program))
    if program is None:
        model = reading.listed(flags, exactly)
        exactly = model.is_exact and not reading.is_rounded(model)
    else:
        program, formulas = stormpy.instantiate_constants(program, flags.get("const", ""), formulas)
        model = stormpy.build_model[stormpy.Rational if exactly else float](program, formulas)
    chosen = model.initial_states
    if len(formulas) > 1:
        chosen = list(stormpy.model_checking(model, formulas[1]).get_truth_values_vector())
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
    return list(set(values))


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


if __name__ == "__main__":
    main()
