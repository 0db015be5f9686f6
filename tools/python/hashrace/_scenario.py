"""From Python's values to the text that the library reads."""

import json
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import date, timedelta
from functools import partial
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from . import _data
from ._errors import Fault, refusal
from ._hypothesis import Formula

PREDICTION = re.compile(r"(^|\.)hypothesis\.(win_rate|stale_rate|share)$")


class Writer:
    """Tables, graphs and functions become entries of the scenario's `files`."""

    def __init__(self, taken: Any = ()) -> None:
        self._taken = set(taken) if isinstance(taken, Mapping) else set()
        self._files: dict[str, _data.File] = {}
        self._makers: dict[str, Callable[[Collection[str]], _data.File]] = {}
        self._names: dict[int, tuple[Any, str]] = {}  # holding an object keeps its id its own
        self.formulas: dict[str, Formula] = {}
        self.folders: list[Path] = []  # of files with absolute paths, which a result shortens

    def as_text(self, value: Any, key: str = "") -> str:
        """As JSON on one line. `key` is where the value goes."""
        return json.dumps(self._plain(value, key), ensure_ascii=False)

    def settings(self) -> list[str]:
        return [f"files.{name}={self.as_text(file.text)}" for name, file in self._files.items()]

    def withhold(self, find_unread: Callable[[], Mapping[str, Collection[str]]]) -> None:
        """A result holds these files, so they lose the values that the scenario does not read."""
        for name, unread in (find_unread() if self._makers else {}).items():
            if name in self._makers:
                self._files[name] = self._makers[name](unread)

    def tabulate(self, needed: Mapping[str, Iterable[Mapping[str, float]]]) -> None:
        """Fills the tables of the formulas, which until then have only their headings."""
        for name, formula in self.formulas.items():
            self._files[name] = _data.File(name, formula.table(needed.get(name, ())), {})

    def told(self, message: str) -> str:
        """With rows, nodes and edges in place of the lines of a text that the user never saw."""
        def place(found: re.Match[str]) -> str:
            file = self._files.get(found[1])
            if not file or not file.places:
                return found[0]
            return f"{found[1]}, {file.places.get(int(found[2]), 'as a whole')}: "
        return re.sub(r"^([\w-]+):(\d+): ", place, message, flags=re.MULTILINE)

    def placed(self, fault: Fault) -> Fault:
        file = self._files.get(fault.file or "")
        if not file or fault.line not in file.places:
            return fault
        return fault._replace(file=f"{fault.file}, {file.places[fault.line]}", line=None)

    def _name_of(self, value: Any, key: str, columns: Any = None) -> str:
        if id(value) not in self._names:
            mapping = columns if isinstance(columns, Mapping) else {}
            make = (partial(_data.from_frame, value, key, mapping)
                    if _data.is_frame(value) or _data.is_series(value)
                    else partial(_data.from_graph, value) if _data.is_graph(value) else None)
            formula = Formula(value, key) if PREDICTION.search(key) else None
            file = (make(()) if make
                    else _data.File(_data.function_name(value), formula.table(), {}) if formula
                    else _data.from_function(value, key) if callable(value)
                    else _data.File("table", value, {}))
            name, number = file.name, 1
            while name in self._files or name in self._taken:
                number += 1
                name = f"{file.name}-{number}"
            self._files[name], self._names[id(value)] = file, (value, name)
            if make:
                self._makers[name] = make
            if formula:
                self.formulas[name] = formula
        return self._names[id(value)][1]

    def _plain(self, value: Any, key: str, columns: Any = None, is_item: bool = False) -> Any:
        """`columns` is the key beside the value, and `is_item` whether a list holds it."""
        last = key.rpartition(".")[2]
        is_frame, is_graph = _data.is_frame(value), _data.is_graph(value)
        # Elsewhere a Series is a list, such as the values of a sweep.
        if _data.is_series(value) and last in ("miners", "schedule", "file") and (
                is_item or not key.startswith("sweep.")):
            is_frame = value.dtype.kind in "iuf" or last == "file" or all(
                isinstance(each, str) for each in value)
        if last == "policy" and (is_frame or callable(value)
                                 or (isinstance(value, str) and "\n" in value)):
            return self._name_of(value, key)
        if callable(value) and PREDICTION.search(key):
            return f"table({self._name_of(value, key)})"
        if last == "file" and isinstance(value, (str, os.PathLike)) and os.path.isabs(value):
            self.folders.append(Path(os.fsdecode(value)).parent)
        if last == "file" and (is_frame or is_graph):
            return self._name_of(value, key, columns)
        # networkx's grids have tuples for nodes. In a sweep, the outermost lists the values.
        if last in ("node", "from", "to") and isinstance(value, tuple) and (
                is_item or not key.startswith("sweep.")):
            return str(value)
        if (last in ("miners", "schedule") and is_frame) or (
                last == "topology" and (is_frame or is_graph)):
            value = {"file": value}
        if isinstance(value, Mapping):
            return {str(name): self._plain(each, f"{key}.{name}".lstrip("."), value.get("columns"),
                                           is_item)
                    for name, each in value.items()}
        if value is None or isinstance(value, (str, bool)):
            return value
        if isinstance(value, timedelta):
            return _data.seconds_in(value)
        if isinstance(value, date):
            # pandas has no date without a time, and `to` includes the whole of a day.
            return value.isoformat().removesuffix("T00:00:00")
        kind = getattr(getattr(value, "dtype", None), "kind", None)
        if kind == "b":
            return value.tolist()
        if isinstance(value, Integral) and kind != "m":
            return int(value)
        if isinstance(value, Real) and kind != "m":
            # By its digits, numpy's float32(0.1) is 0.1 and not 0.10000000149.
            return float(str(value)) if kind else float(value)
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if kind and getattr(value, "shape", None) == () and hasattr(value, "flat") \
                and kind in "iufU":
            return self._plain(value[()], key)
        if isinstance(value, (list, tuple, range)) or (kind and getattr(value, "ndim", 0) > 0):
            return [self._plain(each, key, is_item=True) for each in value]
        raise refusal(key, f"{type(value).__name__} is no value of a scenario here; use a number, "
                           "text, list or dict")
