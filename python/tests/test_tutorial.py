"""The Python in the manual runs, and prints what its page says."""

import re
from pathlib import Path

import pytest

import categorizer

CHECKOUT = Path(__file__).parents[2]


def blocks_of(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", text, re.DOTALL)


def run(page, capsys):
    blocks = blocks_of(page)
    assert blocks
    names = {}
    for code, expected in blocks:
        exec(code, names)  # noqa: S102
        assert capsys.readouterr().out == expected


@pytest.mark.parametrize(
    "page",
    [page for page in [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))] if blocks_of(page)],
    ids=lambda page: page.name,
)
def test_page(page, capsys):
    run(page, capsys)
    if page.name == "python.md":
        assert Path("frontier.svg").read_text(encoding="utf-8").count("<svg") == 1


def test_the_table_of_an_environment_is_the_same_model(lake, capsys):
    run(CHECKOUT / "docs/tables.md", capsys)
    question = {"gamma": 0.9, "expectation": True}
    assert categorizer.solve("lake.csv", initial=0, **question).value == categorizer.solve(lake, **question).value
