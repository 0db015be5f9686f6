"""A result's answers and its leading tables, for a notebook."""

import html
from collections.abc import Iterator
from typing import Any

Record = dict[str, Any]  # a part of a page, as the library gives it in JSON


def _tag(name: str, text: str) -> str:
    # Notebooks would read text between dollars as mathematics.
    return f"<{name}>{html.escape(text).replace('$', '<span>$</span>')}</{name}>" * bool(text)


def _table(table: Record) -> Iterator[str]:
    yield "<table>" + _tag("caption", table["title"])
    for name, rows in [("th", table["headings"]), ("td", table["rows"])]:
        for row in rows:
            yield "<tr>" + "".join(_tag(name, cell or " ") for cell in row) + "</tr>"
    yield "</table>" + _tag("p", table["remark"])


def laid_out(page: Record) -> str:
    """`page` is as the library's page_json gives it."""
    parts = [_tag("h4", page["title"])]
    for topic in page["topics"]:
        if topic["told"]:
            parts += [_tag("p", sentence) for sentence in topic["answer"]]
        for table in topic["leadingTables"]:
            parts += _table(table)
    return "".join([*parts, _tag("p", page["setting"] + ".")])
