"""Write a Büchi automaton in HOA for each comparison in comparators.json, for Spot to compare ours with.

A state is the gap: what the rest of the word must sum to, for the whole to be the endpoint. This needs Python alone.
"""

from __future__ import annotations

import json
import math
from fractions import Fraction
from pathlib import Path

INF = float("inf")


def comparator(letters: list[Fraction], d: Fraction, relation: str, endpoint: Fraction, margin: Fraction) -> str:
    """With a margin, gaps are rounded towards accepting, by less than half of it in all."""
    if d > 1:
        least, most = float(letters[0] * d / (d - 1)), float(letters[-1] * d / (d - 1))
        least, most = least - 1e-9 * (most - least + abs(least)), most + 1e-9 * (most - least + abs(most))
    else:
        least, most = -INF if letters[0] < 0 else 0, INF if letters[-1] > 0 else 0
    cell = margin * (d - 1) / 2

    def settled(gap: Fraction | float) -> Fraction | float:
        if gap < least or gap > most:
            return -INF if gap < least else INF
        return (math.floor if ">" in relation else math.ceil)(gap / cell) * cell if cell else gap

    def accepts(gap: Fraction | float) -> bool:
        """A word that keeps its gap in range for ever earns exactly that, or with no discount nothing more."""
        if d > 1 and gap not in (-INF, INF):
            return "=" in relation or margin > 0
        return "><="[0 if gap < 0 else 1 if gap > 0 else 2] in relation

    bits = max(1, (len(letters) - 1).bit_length())  # they spell a letter's position; past the end is the last letter
    gaps, lines = [settled(endpoint)], []
    place = {gaps[0]: 0}
    for gap in gaps:  # the list grows meanwhile
        after = [settled((gap - letter) * d) for letter in letters]
        for new in after:
            if place.setdefault(new, len(gaps)) == len(gaps):
                gaps.append(new)
        lines.append(f"State: {place[gap]}{' {0}' * accepts(gap)}")
        lines.append(" ".join(str(place[after[min(i, len(after) - 1)]]) for i in range(2**bits)))
    names = " ".join(f'"rew{i}"' for i in range(bits))
    head = f"HOA: v1\nStates: {len(gaps)}\nStart: 0\nAP: {bits} {names}\nacc-name: Buchi\nAcceptance: 1 Inf(0)\n"
    return head + "properties: implicit-labels state-acc weak\n--BODY--\n" + "\n".join(lines) + "\n--END--\n"


def main() -> None:
    asked = json.loads(Path("comparators.json").read_text(encoding="utf-8"))
    letters, d, margin = sorted(map(Fraction, asked["letters"])), Fraction(asked["discount"]), Fraction(asked["margin"])
    for each in asked["comparisons"]:
        hoa = comparator(letters, d, each["relation"], Fraction(each["endpoint"]), margin)
        Path(each["file"]).write_text(hoa, encoding="utf-8")


if __name__ == "__main__":
    main()
