"""Tables for a terminal and for a notebook."""

import html
from collections.abc import Sequence

Table = Sequence[Sequence[str]]  # the first row is the header


def as_text(table: Table) -> str:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)


def as_html(table: Table) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align: left">{html.escape(c)}</{tag}>' for c in cells) + "</tr>"

    body = "".join(row(cells, "td") for cells in table[1:])
    return f"<table><thead>{row(table[0], 'th')}</thead><tbody>{body}</tbody></table>"


class Shown:
    """Something that prints as a headline, with a table below it if it has one."""

    def _headline(self) -> str:
        return ""

    def _table(self) -> Table:
        return []

    def __repr__(self) -> str:
        return "\n".join(filter(None, [self._headline(), as_text(self._table())]))

    def _repr_html_(self) -> str:
        headline, table = self._headline(), self._table()
        return (f"<p>{html.escape(headline)}</p>" if headline else "") + (as_html(table) if len(table) > 1 else "")
