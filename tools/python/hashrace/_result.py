"""What a study found."""

from __future__ import annotations

import io
import json
import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core, _fork, _graph, _heat_map, _html, _plot, _sweep
from ._errors import Fault, ScenarioError, optional, translated_errors

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


class Result:
    """A result as the program stores it, from run(), solve() or load(). It can be pickled."""

    _folders: Sequence[Path] = ()  # for those that an earlier release pickled

    def __init__(self, text: str, folders: Sequence[Path] = ()) -> None:
        """`folders` may hold the files that its scenario names."""
        self._json, self._folders = text, folders

    def to_json(self) -> str:
        """The text of the program's result.json."""
        return self._json

    def to_dict(self) -> dict[str, Any]:
        """A fresh copy of that JSON, parsed. The manual's page on results defines its fields."""
        data: dict[str, Any] = json.loads(self._json)
        return data

    def to_csv(self) -> str:
        """The text of the program's miners.csv."""
        with translated_errors():
            return _core.csv_from_json(self._json)

    def to_html(self) -> str:
        """The text of the program's report.html."""
        return _core.html(self._json)

    def save(self, folder: str | os.PathLike[str], overwrite: bool = False) -> None:
        """Writes result.json, miners.csv and report.html there, as `--out` does. load() reads it.

        Raises:
            FileExistsError: Unless `overwrite`, if that would replace anything but the result of a
                scenario of the same name, or replace a run with what was only solved.
            OSError: If writing fails. Earlier files then stay as they were.
        """
        Path(folder).mkdir(parents=True, exist_ok=True)
        _core.save(self._json, os.fsencode(folder), overwrite)

    def to_text(self, all: bool = False) -> str:
        """What the program prints: the answer, or with `all` every table. print() shows it too."""
        return _core.text(self._json, all)

    def to_frame(self) -> DataFrame:
        """The rows of that CSV, one for each point and miner. It needs pandas."""
        pandas, csv = optional("pandas", "to_frame()"), self.to_csv()
        options = {"keep_default_na": False, "na_values": [""], "low_memory": False}
        frame = pandas.read_csv(io.StringIO(csv), **options)
        # Python reads every digit of a number, which pandas does only in some versions.
        cells = pandas.read_csv(io.StringIO(csv), dtype=object, **options)
        for column in frame.select_dtypes("float"):
            frame[column] = [float(cell) for cell in cells[column]]
        # A name is text as it was written, even if it looks like a number or a formula.
        data = self.to_dict()
        miners = [miner for point in data.get("points", [data]) for miner in point["miners"]]
        for column in {"name", "node", "region"} & set(frame.columns):
            texts = [miner.get(column) for miner in miners]
            if column == "name" or texts != [str(cell) for cell in frame[column]]:
                frame[column] = [float("nan") if text is None else text for text in texts]
        return frame

    def plot(self, measure: str | None = None, *, ax: Axes | None = None, x: str | None = None,
             y: str | None = None, miners: str | Sequence[str] | None = None,
             at: Mapping[str, Any] | None = None) -> Axes:
        """Draws a chart with its 95% intervals and its theory. It needs matplotlib.

        Args:
            measure: By default, the chart that shows the answer. Or a name in
                hashrace.measures(), such as "stale_rate" for each miner's or "chain.stale_rate"
                for the overall one. Or an analysis's chart, such as "double_spend"; the manual's
                page on Python lists them. Or "graph" for the network, or "fork" for the first fork.
            ax: The axes to draw on. By default, those of a new figure.
            x: In a sweep, the swept key on the horizontal axis. By default, the first number.
            y: A second swept key, for a heat map of the measure.
            miners: Names. By default all, in the groups that tables have. A warning says if curves
                are left out.
            at: In a sweep, values of swept keys to keep, as in {"market.pricing": "uniform"}.

        Returns:
            The axes. `.figure.savefig("name.pdf")` writes them to a file.
        """
        names = None if miners is None else [miners] if isinstance(miners, str) else list(miners)
        kept = json.dumps(dict(at or {}), default=lambda number: number.item())  # numpy's
        if measure in ("graph", "fork"):
            if x or y or names:
                raise ValueError(f"a {measure} takes no x, y or miners; choose its point with `at`")
            return self._plot_point(measure, json.loads(kept), ax)
        if y:
            if measure is None or (names is not None and len(names) != 1):
                raise ValueError("a heat map shows one measure, of at most one miner, as in "
                                 f"plot('gain', y={y!r}, miners=NAME)")
            grid = json.loads(_core.measure_grid(self._json, measure, names[0] if names else None))
            return _heat_map.plot(grid, self.to_dict().get("points", [{}]), x, y, json.loads(kept),
                                  ax)
        chart = json.loads(_core.chart_json(self._json, measure, x or None, names, kept))
        if chart["leftOut"]:
            warnings.warn(f"{chart['leftOut']} Choose with miners=[…] or at={{…}}.", stacklevel=2)
        return _plot.plot(chart, ax)

    def _plot_point(self, picture: str, at: Mapping[str, Any], ax: Axes | None) -> Axes:
        """Of the first point that `at` keeps."""
        data = self.to_dict()
        points = data.get("points", [data])
        index = _sweep.points_at(points, at)[0]
        scope = _sweep.describe(points[index].get("set", {}))
        if picture == "fork":
            return _fork.plot(points[index], scope, ax)
        return _graph.plot(data, index, scope, self._folders, ax)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self.to_dict() == other.to_dict()

    def __repr__(self) -> str:
        return self.to_text().rstrip("\n")

    def _repr_html_(self) -> str:
        return _html.laid_out(json.loads(_core.page_json(self._json)))


def load(path: str | os.PathLike[str]) -> Result:
    """Reads a result that any release stored: a JSON file, or the folder of `--out`.

    One of an earlier format is brought to today's, with every value.

    Raises:
        OSError: If the file cannot be read.
        ScenarioError: If it is no result, or is of a later format.
    """
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    content = file.read_bytes()
    line = None
    try:
        # A shell's redirection may have added a byte-order mark, or saved it as UTF-16.
        result = Result(content.decode(json.detect_encoding(content)))
        result.to_dict()
        result.to_csv()
        return Result(_core.migrated(result.to_json()), [file.absolute().parent])
    except ScenarioError as error:
        message = str(error)
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        message = (f"this is not JSON, or is cut short ({getattr(error, 'msg', error)}); give the "
                   "result.json of --out, or what --json printed")
    raise ScenarioError(f"{file}{f':{line}' if line else ''}: {message}",
                        [Fault(str(file), line, None, message)])
