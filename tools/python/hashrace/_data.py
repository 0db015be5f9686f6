"""Tables, graphs and policies from Python's objects, as the texts of the files that they stand for.

The library then reads them as it would those files. Neither pandas nor networkx is imported here:
whoever has such an object has done that.
"""

import sys
from collections.abc import Callable, Collection, Mapping
from datetime import timedelta
from numbers import Integral
from typing import Any, NamedTuple
from xml.sax.saxutils import quoteattr

from . import _core
from ._errors import refusal, translated_errors

Policy = Callable[[int, int, str], str]
USUAL_LONGEST = 100
WITHHELD = "-"  # stands for each value of a column or attribute that is `unread`
TEXT_KEYS = {"date", "node", "policy", "region", "strategy"}  # of a miner's row, besides its name


class File(NamedTuple):
    """`places` says what each line was made from, for messages."""

    name: str
    text: str
    places: dict[int, str]


def is_frame(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_series(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def is_graph(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("networkx"), "Graph", ()))


def seconds_in(duration: timedelta) -> float:
    """total_seconds() would drop the nanoseconds that pandas keeps."""
    return duration / timedelta(seconds=1)


def _text_of(value: Any) -> str:
    """Empty for what is missing."""
    pandas = sys.modules.get("pandas")
    if value is None or (pandas and value is pandas.NA) or (value != value) is True:
        return ""
    if isinstance(value, timedelta):
        return f"{seconds_in(value)!r} s"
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


def _with_names(frame: Any, mapping: Mapping[str, Any]) -> Any:
    """An index of texts gives the miners' names, unless something else does or it is spoken for."""
    headings = {str(each).strip().lower() for each in [*frame.columns, *mapping]}
    index = frame.index.name
    spoken_for = index is not None and (
        str(index).lower() in TEXT_KEYS or index in mapping.values())
    if "name" in headings or spoken_for or not all(isinstance(each, str) for each in frame.index):
        return frame
    return frame.rename_axis("name")


def _with_times(frame: Any, mapping: Mapping[str, Any], key: str) -> Any:
    """An index of dates or durations is a column, even if it has no name."""
    is_time = frame.index.dtype.kind in "mM" or frame.index.inferred_type in ("date", "period")
    if not is_time or frame.index.name is not None or key in mapping or key in frame.columns:
        return frame
    return frame.rename_axis(key)


def _with_corner(frame: Any, key: str) -> Any:
    """A matrix has its rows' nodes in the index. An edge list's index only counts its rows."""
    rows, columns = list(frame.index), list(frame.columns)
    if all(isinstance(label, Integral) for label in columns):
        # Numbers are also the labels that pandas gives to a list of links with no headings.
        diagonal = [frame.at[label, label] for label in columns if label in frame.index]
        if len(columns) <= 4 and (len(rows) != len(columns) or any(
                _text_of(cell) and cell for cell in diagonal)):
            raise refusal(key, "this DataFrame has numbers for headings; if it lists links, name "
                               "its columns from, to and latency_ms, and if it is a matrix, make "
                               "it square with 0 on the diagonal")
    elif not set(rows) & set(columns) and not all(isinstance(label, str) for label in rows):
        return frame
    corner = frame.index.name or frame.columns.name or "node"
    return frame.set_axis(list(map(str, rows))).set_axis(
        list(map(str, columns)), axis=1).rename_axis(corner)


def from_frame(frame: Any, key: str, mapping: Mapping[str, Any], unread: Collection[str]) -> File:
    """An index with a name is a column. `mapping` is the `columns` beside the frame."""
    labels = list(frame.index)
    path = key.removeprefix("sweep.").removesuffix(".file")
    section = path.rpartition(".")[2]
    if is_series(frame):
        frame = frame.to_frame(mapping.get("hash_power", "hash_power"))
    if section == "schedule":
        frame = _with_times(frame, mapping, "at")
    elif section == "topology":
        frame = _with_corner(frame, key)
    elif path.partition(".")[0] == "miners" and section != "policy":
        frame = _with_names(_with_times(frame, mapping, "date"), mapping)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    columns = [[WITHHELD] * len(frame) if str(heading).strip() in unread else _values_of(column)
               for heading, column in frame.items()]
    lines, places = [",".join(map(_cell, frame.columns))], {1: "its columns"}
    number = 2 + lines[0].count("\n")
    for label, row in zip(labels, zip(*columns)):
        for heading, value in zip(frame.columns, row):
            if isinstance(value, (list, dict, set)) or callable(value):
                raise refusal(key, f"row {label!r} has a {type(value).__name__} under {heading!r}, "
                                   "and a cell takes one number or text; give a list of dicts")
        lines.append(",".join(map(_cell, row)))
        places[number] = f"row {label!r}"
        number += 1 + lines[-1].count("\n")
    return File("DataFrame", "\n".join(lines) + "\n", places)


def from_graph(graph: Any, unread: Collection[str]) -> File:
    """As GraphML, with each node and edge on a line of its own."""
    keys: dict[str, str] = {}

    def data(values: dict[Any, Any], defaults: str) -> str:
        texts = {str(name): WITHHELD if str(name) in unread else _text_of(value)
                 for source in [graph.graph.get(defaults, {}), values]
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


def function_name(function: Any) -> str:
    name: str = getattr(function, "__name__", "")
    return name if name.isidentifier() else "function"


def from_function(policy: Policy, key: str, longest: int = USUAL_LONGEST) -> File:
    def ask(own: int, rival: int, after: str, needed: bool) -> str:
        try:
            return str(policy(own, rival, after))
        except Exception:
            if needed:
                raise
            return ""

    with translated_errors():
        text = _core.tabulate(ask, longest, key)
    return File(function_name(policy), text, {})


def optimal_policy(share: float | str, gamma: float | str | None = None,
                   truncation: int | None = None) -> str:
    """The optimal policy's table for a hash share, as the CSV text of `hashrace policy`."""
    with translated_errors():
        return _core.optimal_policy(["" if value is None else str(value)
                                     for value in [share, gamma, truncation]])
