"""The user's model: Storm builds its states, unless it is a table."""

import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import stormpy
from stormpy import Rational

import table
from graph import Choice, Graph, Model, rescaled
from question import ONE, ZERO, Flags, UnreadError

TYPE = re.compile(r"\b(mdp|nondeterministic|dtmc|probabilistic)\b(?!\")")


def read(flags: Flags, conditions: list[str]) -> Model:
    path = flags.get("initial-distribution", "uniform")
    starts = [] if path == "uniform" else table.rows(path)
    return (table.read if flags["input-format"] == "table" else build)(flags, conditions, starts)


def describe(flags: Flags, text: str) -> stormpy.io.PrismProgram | None:
    """Have Storm parse a PRISM or a JANI model, with its constants. Other formats list their states."""
    if flags["input-format"] == "prism":
        Path("storm.nm").write_text(text, encoding="utf-8")
        program = stormpy.parse_prism_program("storm.nm", prism_compatibility=True, simplify=False)
    elif flags["input-format"] == "jani":
        program, _ = stormpy.parse_jani_model(flags["model"], property_filter=[])
    else:
        return None
    return program


def source(flags: Flags) -> str:
    """Return PRISM source without its comments, with the rewards of --reward-item as its first."""
    if flags["input-format"] != "prism":
        return ""
    text = re.sub(r"//.*", "", Path(flags["model"]).read_text(encoding="utf-8-sig"))
    if "reward-item" in flags:
        text = re.sub(r"(?s)\brewards\b.*?\bendrewards\b", "", text) + f"\nrewards {flags['reward-item']} endrewards"
    return text


def listed(flags: Flags, exactly: bool = True) -> stormpy.models.SparseModel:
    """Have Storm read a model that lists its states. Its numbers may be fractions or floats."""
    readers = {"drn": stormpy.build_model_from_drn[Rational if exactly else float], "umb": stormpy.build_model_from_umb}
    if flags["input-format"] not in readers:
        raise UnreadError("Storm does not read this format")
    model = readers[flags["input-format"]](flags["model"])
    if pick := flags.get("initial"):  # in these formats, the label "init" follows the flag
        if pick.isdigit():
            starts = [int(pick)]
        else:
            holds = stormpy.model_checking(model, stormpy.parse_property(pick)).get_truth_values_vector()
            starts = [state for state in model.initial_states if holds[state]]
        model.labeling.set_states("init", stormpy.datastructures.BitVector(model.nr_states, starts))
    return model


def is_rounded(model: stormpy.models.SparseModel) -> bool:
    """Tell whether some probabilities miss a sum of 1. Storm leaves those, and prism2cat mends them."""
    rows = map(model.transition_matrix.get_row, range(model.transition_matrix.nr_rows))
    return any(sum(Fraction(str(entry.value)) for entry in row) != 1 for row in rows)


def build(flags: Flags, conditions: list[str], starts: list[dict[str, str]]) -> Model:
    # Storm would average the rewards of a chain's commands, and pay nothing in a deadlock, unlike PRISM. So it
    # builds an mdp in which each state also has an idle choice, which is dropped here if there is any other.
    text = source(flags)
    chain = TYPE.findall(text) in (["dtmc"], ["probabilistic"])
    idle = "" if "endsystem" in text else "\nmodule idle_ [idle_] true -> true; endmodule\n"
    program = describe(flags, "mdp\n" + TYPE.sub("", text) + idle)
    picks = [re.sub(r",(?=\s*\w+\s*=)", " & ", row["state"]) for row in starts] or [flags.get("initial", "true")]
    # Given one condition alone, Storm would build no further than where it holds.
    asked = sorted({"true", *conditions, *(pick for pick in picks if not pick.isdigit())})
    formulas = [stormpy.parse_property(" ".join(each.split()), program) for each in asked]
    reward = flags.get("reward", "1")
    exact: Callable[[str], Fraction] = Fraction
    if program is None:
        model = listed(flags)
    else:
        program, formulas = stormpy.instantiate_constants(program, flags.get("const", ""), formulas)
        options = stormpy.BuilderOptions(formulas)
        options.set_build_all_labels().set_build_all_reward_models().set_build_choice_labels()
        try:
            model = stormpy.build_model[Rational](program, options=options)
        except RuntimeError:  # its exact mode lacks some functions, such as mod in a reward
            model, exact = stormpy.build_model[float](program, options=options), short_fraction
        if text and reward.isdigit() and program.reward_models:
            reward = program.reward_models[int(reward) - 1].name
    if not text and is_rounded(model):
        raise UnreadError("its probabilities are rounded")
    graph = transitions(model, reward, chain, bool(text), exact)

    truths = [stormpy.model_checking(model, formula).get_truth_values_vector() for formula in formulas]
    holds = {each: set(truth) for each, truth in zip(asked, truths, strict=True)}
    initial = set(model.initial_states)
    start: Choice[int] = []
    for pick, p in zip(picks, map(table.chance, starts) if starts else [ONE], strict=True):
        start += [(p, ZERO, s) for s in ({int(pick)} if pick.isdigit() else holds[pick] & initial or holds[pick])]
    return Model(graph, rescaled(start), holds)


def short_fraction(text: str) -> Fraction:
    """Return the fraction that a float stands for, if that is so short that there is no doubt."""
    x = Fraction(text).limit_denominator(100_000)
    if abs(x - Fraction(text)) > min(abs(float(x)), 1000) * 1e-14:
        raise UnreadError("Storm builds it only in floats")
    return x


def transitions(
    model: stormpy.models.SparseModel, reward: str, chain: bool, is_prism: bool, exact: Callable[[str], Fraction]
) -> Graph:
    structures = model.reward_models
    earned = next(iter(structures.values()), None) if len(structures) < 2 else structures[reward]
    if earned and earned.has_transition_rewards:
        raise UnreadError("its rewards depend on the successor")
    by_state = earned.state_rewards if earned and earned.has_state_rewards else [0] * model.nr_states
    by_choice = earned.state_action_rewards if earned and earned.has_state_action_rewards else [0] * model.nr_choices
    matrix, graph, deadlocks = model.transition_matrix, [], []
    idle = set(model.choice_labeling.get_choices("idle_")) if is_prism and has_idle(model) else set()
    for state in range(model.nr_states):
        own = range(matrix.get_row_group_start(state), matrix.get_row_group_end(state))
        deadlocks += [state] * idle.issuperset(own)
        choices = []
        for row in [row for row in own if row not in idle] or own:
            amount = exact(str(by_state[state])) + exact(str(by_choice[row]))
            choice = [(exact(str(entry.value)), amount, entry.column) for entry in matrix.get_row(row)]
            choices.append(rescaled(choice))
        graph.append([rescaled([outcome for choice in choices for outcome in choice])] if chain else choices)
    if idle:
        model.labeling.set_states("deadlock", stormpy.datastructures.BitVector(model.nr_states, deadlocks))
    return graph


def has_idle(model: stormpy.models.SparseModel) -> bool:
    return bool(model.choice_labeling.contains_label("idle_"))
