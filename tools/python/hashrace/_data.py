"""Tables, graphs and policies from Python's objects, as the texts of the files that they stand for.

The library then reads them as it would those files. Neither pandas nor networkx is imported here:
whoever has such an object has done that.
"""

import sys
from collections.abc import Callable
from datetime import timedelta
from typing import Any, NamedTuple
from xml.sax.saxutils import quoteattr

from . import _core
from ._errors import refusal, translated_errors

Policy = Callable[[int, int, str], str]
USUAL_LONGEST = 100


class File(NamedTuple):
    """`places` says what each line was made from, for messages."""

    name: str
    text: str
    places: dict[int, str]


def is_frame(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_graph(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("networkx"), "Graph", ()))


def _text_of(value: Any) -> str:
    """Empty for what is missing."""
    pandas = sys.modules.get("pandas")
    if value is None or (pandas and value is pandas.NA) or (value != value) is True:
        return ""
    if isinstance(value, timedelta):
        return f"{value.total_seconds()!r} s"
    text = str(value)
    return "" if text == "nan" and not isinstance(value, str) else text  # numpy's


def _cell(value: Any) -> str:
    text = _text_of(value)
    is_plain = text.replace(".", "").replace("-", "").replace("_", "").isalnum() or not text
    return text if is_plain else '"' + text.replace('"', '""') + '"'


def _values_of(column: Any) -> list[Any]:
    """Each keeps its type: by its digits, a float32 0.1 is 0.1. But NaN makes integers floats."""
    if column.dtype.kind == "f" and column.hasnans and all(
            float(value).is_integer() for value in column.dropna()):
        return [int(value) if _text_of(value) else None for value in column.array]
    return list(column.array)


def from_frame(frame: Any, key: str) -> File:
    """An index with a name is a column, and so is one of texts, which are the miners' names."""
    labels = list(frame.index)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    elif labels and all(isinstance(label, str) for label in labels) and not any(
            str(column).strip().lower() == "name" for column in frame.columns):
        frame = frame.rename_axis("name").reset_index()
    columns = [_values_of(column) for _, column in frame.items()]
    lines, places = [",".join(map(_cell, frame.columns))], {1: "its columns"}
    number = 2 + lines[0].count("\n")
    for label, row in zip(labels, zip(*columns)):
        for heading, value in zip(frame.columns, row):
            if isinstance(value, (list, tuple, dict, set)) or callable(value):
                raise refusal(key, f"row {label!r} has a {type(value).__name__} under {heading!r}, "
                                   "and a cell takes one number or text; give a list of dicts")
        lines.append(",".join(map(_cell, row)))
        places[number] = f"row {label!r}"
        number += 1 + lines[-1].count("\n")
    return File("DataFrame", "\n".join(lines) + "\n", places)


def from_graph(graph: Any) -> File:
    """As GraphML, with each node and edge on a line of its own."""
    keys: dict[str, str] = {}

    def data(values: dict[Any, Any], defaults: str) -> str:
        texts = {str(name): _text_of(value) for source in [graph.graph.get(defaults, {}), values]
                 for name, value in source.items() if _text_of(value)}
        return "".join(f'<data key="{keys.setdefault(name, f"d{len(keys)}")}">'
                       f"{quoteattr(text)[1:-1]}</data>" for name, text in texts.items())

    parts = [(f"node {node!r}",
              f"<node id={quoteattr(str(node))}>{data(values, 'node_default')}</node>")
             for node, values in graph.nodes(data=True)]
    parts += [(f"edge {(start, end)!r}",
               f"<edge source={quoteattr(str(start))} target={quoteattr(str(end))}>"
               f"{data(values, 'edge_default')}</edge>")
              for start, end, values in graph.edges(data=True)]
    declared = "".join(f'<key id="{key}" attr.name={quoteattr(name)}/>'
                       for name, key in keys.items())
    direction = "directed" if graph.is_directed() else "undirected"
    lines = [f'<graphml>{declared}<graph edgedefault="{direction}">',
             *(line for _, line in parts), "</graph></graphml>", ""]
    return File("graph", "\n".join(lines),
                {number: place for number, (place, _) in enumerate(parts, 2)})


def tabulate(policy: Policy, longest: int = USUAL_LONGEST) -> str:
    """The table of a function, as CSV text, which a miner's `policy` takes.

    Args:
        policy: Takes `own`, `rival` and `after`, and returns the action. It is called once for each
            state. Where play does not lead, it may fail or give any answer.
        longest: The longest branch, up to 500. Past it, the miner overrides if it can and
            otherwise adopts.
    """
    return from_function(policy, "policy", longest).text


def from_function(policy: Policy, key: str, longest: int = USUAL_LONGEST) -> File:
    def ask(own: int, rival: int, after: str, needed: bool) -> str:
        try:
            return str(policy(own, rival, after))
        except Exception:
            if needed:
                raise
            return ""

    name = getattr(policy, "__name__", "")
    with translated_errors():
        text = _core.tabulate(ask, longest, key)
    return File(name if name.isidentifier() else "function", text, {})


def optimal_policy(share: float | str, gamma: float | str | None = None,
                   truncation: int | None = None) -> str:
    """The optimal policy's table for a hash share, as the CSV text of `hashrace policy`."""
    with translated_errors():
        return _core.optimal_policy(["" if value is None else str(value)
                                     for value in [share, gamma, truncation]])
