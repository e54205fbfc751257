"""A model from a plain table, with one transition in each row."""

import csv
import re
from fractions import Fraction
from pathlib import Path

import expression
from graph import Choice, Model, rescaled
from question import ONE, ZERO, Flags

HEADINGS = {
    "state": "state from fromstate idstatefrom", "action": "action idaction", "probability": "probability prob p",
    "next": "next nextstate to tostate idstateto", "reward": "reward rewards r cost costs",
    "done": "terminated terminal done",
}  # fmt: skip


def rows(path: str) -> list[dict[str, str]]:
    """Read a plain table, with commas or tabs. Any other kind fails on its headings or its numbers."""
    lines = Path(path).read_text(encoding="utf-8-sig").splitlines()
    head, *body = csv.reader(filter(None, lines), delimiter="\t" if "\t" in lines[0] else ",", skipinitialspace=True)
    columns = {word: column for column, words in HEADINGS.items() for word in words.split()}
    names = [columns.get(re.sub(r"[(\[].*[)\]]\s*$|[\W_]", "", heading.lower()), "") for heading in head]
    return [{name: cell.strip() for name, cell in zip(names, row, strict=True)} for row in body]


def read(flags: Flags, conditions: list[str], starts: list[dict[str, str]]) -> Model:
    table = rows(flags["model"])
    numbered = all(re.fullmatch(r"-?\d+(\.0*)?", row[column]) for row in table for column in ("state", "next"))

    def name(text: str) -> str:
        return str(int(Fraction(text))) if numbered else text

    names = sorted({name(row[column]) for row in table for column in ("state", "next")})
    place = {text: i for i, text in enumerate(names)}
    n = len(names)  # state n + i is state i after the end of an episode
    actions: list[dict[str, Choice[int]]] = [{} for _ in range(2 * n)]
    infinite = [row for row in table if "inf" in row.get("reward", "").lower() and chance(row)]
    forbidden = {(name(row["state"]), row.get("action")) for row in infinite}
    for row in filter(chance, table):
        if (name(row["state"]), row.get("action")) not in forbidden:
            to = place[name(row["next"])] + n * (row.get("done", "").lower() in ("true", "yes", "1", "1.0"))
            choice = actions[place[name(row["state"])]].setdefault(row.get("action", ""), [])
            choice.append((chance(row), Fraction(row.get("reward", "0")), to))
    graph = [[rescaled(c) for c in own.values()] or [[(ONE, ZERO, i)]] for i, own in enumerate(actions)]
    start = [(chance(row), ZERO, place[name(row["state"])]) for row in starts]
    if not start:
        start = [(ONE, ZERO, i) for i in ([place[name(flags["initial"])]] if "initial" in flags else range(n))]

    def holds(tree: expression.Tree, i: int) -> bool:
        labels = {'"init"': any(p and to == i for p, _, to in start), '"deadlock"': not actions[i]}
        labels |= {
            label: label[1:-1] == names[i] for label in re.findall(r'"[^"]*"', tree.text) if label[1:-1] in place
        }
        return bool(tree.value({**labels, "state": float(names[i]) if numbered else 0}))

    trees = {text: expression.parse(text) for text in conditions}
    where = {text: {j for i in range(n) if holds(tree, i) for j in (i, n + i)} for text, tree in trees.items()}
    return Model(graph, rescaled(start), where, set(range(n, 2 * n)))


def chance(row: dict[str, str]) -> Fraction:
    return Fraction(row["probability"])
