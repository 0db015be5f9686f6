"""Draws a measure over two swept keys, with a cell for each point."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from . import _plot, _sweep
from ._errors import optional
from ._html import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAY_BE_ZERO: Record = {"label": "The 95% interval includes zero", "colour": "black",
                       "marker": "cross"}
NO_INTERVAL: Record = {"label": "No interval", "colour": "black", "marker": "circle",
                       "hollow": True}


def _unevenness(places: Sequence[float]) -> float:
    gaps = [after - before for before, after in pairwise(places)]
    return max(gaps) / min(gaps)


def _edges(places: Sequence[float]) -> list[float]:
    """Halfway between neighbours, and as far again beyond the ends."""
    inner = [(before + after) / 2 for before, after in pairwise(places)]
    return [2 * places[0] - inner[0], *inner, 2 * places[-1] - inner[-1]]


class _Side:
    """A swept key along one side of the map."""

    def __init__(self, axis: Record) -> None:
        self.axis = axis
        self.places: list[float] = [
            number * axis["scale"] for number in axis["numbers"] or range(len(axis["texts"]))]
        self.rising = sorted(set(self.places))
        if len(self.rising) < 2:
            raise ValueError(f"{axis['path']} has only one value, so leave out `y`")
        logs = [math.log(place) for place in self.rising if self.rising[0] > 0]
        self.is_log = bool(logs) and self.rising[-1] >= 4 * self.rising[0] and (
            _unevenness(logs) <= _unevenness(self.rising))
        self.spaced = logs if self.is_log else self.rising
        self.edges = [math.exp(edge) if self.is_log else edge for edge in _edges(self.spaced)]
        if self.rising[0] > 0:
            self.edges[0] = max(self.edges[0], 0)

    def place_of(self, point: int) -> float:
        index: int = point // self.axis["stride"] % len(self.places)
        return self.places[index]

    def label(self, ax: Axes, name: str) -> None:
        axis = self.axis
        _plot.set_axis(ax, name, {**axis, "log": self.is_log, "whole": False,
                                  "categories": [] if axis["numbers"] else axis["texts"]})
        span = self.spaced[-1] - self.spaced[0]
        if axis["numbers"] and all(b - a > span / 12 for a, b in pairwise(self.spaced)):
            getattr(ax, f"set_{name}ticks")(self.rising)
            getattr(ax, f"{name}axis").set_major_formatter("{x:,.6g}")
        getattr(ax, f"set_{name}lim")(self.edges[0], self.edges[-1])
        getattr(ax, f"{name}axis").set_tick_params(which="minor", length=0)


def _colours(values: Sequence[float], about_zero: bool) -> dict[str, Any]:
    colors = optional("matplotlib.colors", "plot()")
    if about_zero:
        # Its middle is grey, so a cell at zero differs from a blank one.
        reach = max(-min(values), max(values)) or 1
        return {"cmap": "coolwarm_r", "norm": colors.Normalize(-reach, reach)}
    spans_decades = 0 < 100 * min(values) < max(values)
    return {"cmap": "viridis", "norm": colors.LogNorm() if spans_decades else colors.Normalize()}


def plot(grid: Record, points: Sequence[Record], x: str | None, y: str, at: Mapping[str, Any],
         given: Axes | None) -> Axes:
    """`grid` is as the library's measure_grid gives it."""
    for key in filter(None, (x, y)):
        _sweep.check_swept(key, points)
    kept = _sweep.points_at(points, at)
    free = {axis["path"]: axis for axis in grid["axes"] if axis["path"] not in at}
    varied = [key for key, axis in free.items() if key != y and len(axis["texts"]) > 1]
    x = x or min(varied, key=lambda key: not free[key]["numbers"], default=y)
    if x == y or x in at or y in at:
        raise ValueError("a heat map needs two different swept keys as x and y, neither in `at`")
    if others := [key for key in varied if key != x]:
        example = {key: points[0]["set"][key] for key in others}
        raise ValueError(f"a heat map has room for two swept keys; hold the others at one value, "
                         f"as in at={ {**at, **example} }")
    across, up = _Side(free[x]), _Side(free[y])
    cells = {(across.place_of(point), up.place_of(point)): grid["cells"][point]
             for point in kept if grid["cells"][point]}
    if not cells:
        raise ValueError(f"these points have no value of {grid['name']!r}"
                         + ("" if grid["was_run"] else "; run the scenario to simulate them"))
    values = {place: cell["value"] * grid["scale"] for place, cell in cells.items()}
    about_zero = grid["about_zero"] or min(values.values()) < 0 < max(values.values())

    ax = given or _plot.new_axes(4.6)
    mesh = ax.pcolormesh(
        across.edges, up.edges,
        [[values.get((column, row), math.nan) for column in across.rising] for row in up.rising],
        **_colours(list(values.values()), about_zero))
    across.label(ax, "x")
    up.label(ax, "y")
    ax.figure.colorbar(mesh, ax=ax, label=_plot.axis_title(grid["quantity"], grid["unit"]))
    sources = {cell["source"] for cell in cells.values()}
    scope = ["Theory" if len(sources) > 1 else min(sources),
             grid["miner"] and f"miner {grid['miner']}", *_sweep.describe(at)]
    _plot.set_scope(ax, scope)

    simulated = {place: cell for place, cell in cells.items() if "low" in cell}
    unsure = [place for place, cell in simulated.items() if cell["high"] is None]
    near_zero = [place for place, cell in simulated.items()
                 if about_zero and cell["high"] is not None and cell["low"] <= 0 <= cell["high"]]
    marks = [(key, places) for key, places in [(MAY_BE_ZERO, near_zero), (NO_INTERVAL, unsure)]
             if places]
    halo = optional("matplotlib.patheffects", "plot()").withStroke(linewidth=2.5, foreground="w")
    for style, places in marks:
        ax.plot(*zip(*places), label=style["label"], path_effects=[halo], **_plot.look_of(style))
    if marks:
        _plot.add_legend(ax, [style for style, _ in marks], may_grow=given is None)
    return ax
