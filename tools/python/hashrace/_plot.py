"""Draws a chart with matplotlib. Curves differ in marker and dashes, so that they read in grey."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ._curves import Chart, Curve, chart_of, is_number
from ._errors import optional
from ._measures import Record, find

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"]
MARKERS = "os^Dv<>pPX*"
DASHES = ["-", "--", "-.", ":"]

Value = tuple[float, float, float]  # with its low and high ends


def _literal(text: str) -> str:
    """Users' text is neither mathematics nor a label to hide."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def _value(found: Any, scale: float) -> Value:
    """From a number, an estimate or a theory's band. What is missing is not drawn."""
    if not isinstance(found, dict):
        found = {"mean": found, "low": found, "high": found}
    middle, low, high = (math.nan if each is None else each * scale for each in
                         (found.get("mean", found.get("value", found["low"])), found["low"],
                          found["high"]))
    return middle, low, high


class _Painter:
    def __init__(self, ax: Axes, chart: Chart) -> None:
        self.ax, self.chart = ax, chart
        xs = [x for curve in chart.curves for x in curve.xs]
        self.names = [] if all(map(is_number, xs)) else list(dict.fromkeys(xs))
        self.crowded = len(xs) > 100
        # For the legend: a sample of each curve, and of each kind of mark.
        self.curves: dict[str, Any] = {}
        self.kinds: dict[str, Any] = {}

    def explain(self, kind: str, drawn: Any, **style: Any) -> None:
        """Among several curves, the sample of a kind takes the colour of none."""
        if len(self.chart.curves) > 1:
            drawn = optional("matplotlib.lines", "plot()").Line2D([], [], color="0.25", **style)
        self.kinds.setdefault(kind, drawn)

    def values(self, curve: Curve, path: str | None) -> list[Value]:
        return [_value(find(record, path), self.chart.measure.scale) for record in curve.records]

    def predictions(self, curve: Curve) -> list[tuple[str, list[Value]]]:
        """Each with its title. The first is the one to go by."""
        measure = self.chart.measure
        theory, refined, formula = (self.values(curve, path) for path in
                                    (measure.theory, measure.refined, measure.formula))
        # Where no theory holds, a refinement is the next best.
        refined = [each if math.isnan(known[0]) else _value(None, 1)
                   for each, known in zip(refined, theory)]
        if theory == formula:
            theory = []
        banded = any(low < high for _, low, high in theory)
        layers = [("Theory, with its band" if banded else "Theory", theory),
                  (measure.refined_title, refined),
                  (measure.formula_title, formula)]
        return [layer for layer in layers if not all(math.isnan(each[0]) for each in layer[1])]

    def bars(self, xs: list[float], values: list[Value], **style: Any) -> Any:
        return self.ax.errorbar(
            xs, [middle for middle, _, _ in values], linestyle="none", elinewidth=0.9,
            yerr=[[max(middle - low, 0.0) for middle, low, _ in values],
                  [max(high - middle, 0.0) for middle, _, high in values]], **style)

    def line(self, xs: list[float], values: list[Value], **style: Any) -> Any:
        middles, lows, highs = zip(*values)
        drawn, = self.ax.plot(xs, middles, linewidth=1.1, markersize=4, **style)
        if not any(low < high for low, high in zip(lows, highs)):
            return drawn
        return self.ax.fill_between(xs, lows, highs, color=style["color"], alpha=0.15, lw=0), drawn

    def curve(self, index: int, curve: Curve) -> None:
        count = len(self.chart.curves)
        colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
        size = 2.5 if self.crowded else 5
        shift = (index - (count - 1) / 2) * 0.7 / count
        xs = [self.names.index(x) + shift for x in curve.xs] if self.names else curve.xs
        simulated = self.values(curve, self.chart.measure.simulated)
        is_run = not all(math.isnan(each[0]) for each in simulated)
        if is_run:
            self.curves[curve.label] = self.bars(
                xs, simulated, color=colour, marker=marker, markersize=size, zorder=3,
                capsize=0 if self.crowded else 2.5)
            self.explain("Simulated, 95% interval", self.curves[curve.label], marker="o", ls="")
        ink = colour if count > 1 or not is_run else "0.25"
        predictions = self.predictions(curve)
        if self.chart.joined and not predictions:
            self.ax.plot(xs, [middle for middle, _, _ in simulated], color=colour, linewidth=0.8)
        for rank, (title, values) in enumerate(predictions):
            # The first prediction stands for the curve where nothing was simulated.
            alone = rank == 0 and not is_run
            if self.chart.joined:
                dashes = DASHES[(index if alone else -rank) % len(DASHES)]
                style = {"linestyle": dashes, "marker": marker * alone, "fillstyle": "none"}
                drawn = self.line(xs, values, color=ink, **style)
            else:
                style = {"marker": marker if alone else "Dx+"[rank], "fillstyle": "none"}
                beside = 0.15 / count * (rank + is_run) * bool(self.names)
                drawn = self.bars([x + beside for x in xs], values, color=ink, markersize=size + 1,
                                  **style)
            self.curves.setdefault(curve.label, drawn)
            self.explain(title, drawn, **{"linestyle": "", **style})

    def finish(self) -> None:
        ax, chart = self.ax, self.chart
        ax.set_xlabel(_literal(chart.x_label))
        ax.set_ylabel(chart.measure.label)
        ax.grid(alpha=0.25)
        ax.ticklabel_format(useOffset=False)
        if chart.measure.logarithmic:
            ax.set_yscale("log")
        xs = sorted({x for curve in chart.curves for x in curve.xs})
        if self.names:
            slanted = sum(map(len, self.names)) > 50
            ax.set_xticks(range(len(xs)), [_literal(name) for name in self.names],
                          rotation=45 * slanted, ha="right" if slanted else "center")
            ax.set_xlim(-0.6, len(xs) - 0.2)
        elif chart.joined and len(xs) > 2 and xs[0] > 0 and xs[-1] >= 5.5 * xs[len(xs) // 2]:
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter("{x:g}")
        elif all(isinstance(x, int) for x in xs):
            ax.locator_params(axis="x", integer=True)
        self.kinds.pop("Calculated", None)
        several = len(self.curves) > 1
        entries = [*self.curves.items()] * several + [*self.kinds.items()]
        if entries:
            outside = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if len(entries) > 5 else {}
            ax.legend([drawn for _, drawn in entries], [_literal(text) for text, _ in entries],
                      title="" if several else _literal(chart.curves[0].label), fontsize="small",
                      frameon=not outside, **outside)


def plot(data: Record, measure: str, ax: Axes | None, x: str | None, miners: Sequence[str] | None,
         at: Mapping[str, Any]) -> Axes:
    """See Result.plot()."""
    chart = chart_of(data, measure, x, miners, at)
    if ax is None:
        _, ax = optional("matplotlib.pyplot", "plot()").subplots(figsize=(6.4, 4),
                                                                 layout="constrained")
    painter = _Painter(ax, chart)
    for index, curve in enumerate(chart.curves):
        if chart.joined:
            order = sorted(range(len(curve.xs)), key=curve.xs.__getitem__)
            curve = Curve(curve.label, [curve.xs[i] for i in order],
                          [curve.records[i] for i in order])
        painter.curve(index, curve)
    painter.finish()
    return ax
