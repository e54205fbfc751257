"""The code of docs/python.md runs, and prints what the page says."""

import re
from pathlib import Path


def test_tutorial(checkout, capsys):
    page = (checkout / "docs/python.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```\n(?:\n```text\n(.*?)```)?", page, re.DOTALL)
    assert blocks
    names = {}
    for code, expected in blocks:
        exec(code, names)  # noqa: S102
        assert capsys.readouterr().out == expected
    assert Path("frontier.svg").read_text(encoding="utf-8").count("<svg") == 1
