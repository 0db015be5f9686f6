"""Draws with matplotlib a chart that the library has chosen, labelled and styled."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ._errors import optional
from ._html import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MARKERS = {"circle": "o", "rect": "s", "triangle": "^", "rectRot": "D", "line": "_",
           "cross": "x"}
BLUE, VERMILION, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#5b6773"


def literal(text: str) -> str:
    """Users' text is neither mathematics nor a label to hide."""
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text).replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def look_of(style: Record) -> dict[str, Any]:
    level = style.get("marker") == "line"
    # Where two curves coincide, the hollow marks show around the filled ones.
    radius = style.get("radius", 4) + (2 if style.get("hollow") and "line" in style else 0)
    return {"color": style["colour"], "linestyle": style.get("line", "none"), "linewidth": 1.2,
            "marker": MARKERS.get(style.get("marker", ""), ""),
            "markersize": 16 if level else 1.25 * radius,
            "fillstyle": "none" if style.get("hollow") else "full"}


def _draw(ax: Axes, series: Record, chart: Record) -> None:
    marks = series["data"]
    xs = [mark["x"] * chart["x"]["scale"] + series.get("shift", 0) for mark in marks]
    ys, lows, highs = ([math.nan if mark["y"] is None
                        else mark.get(end, mark["y"]) * chart["y"]["scale"] for mark in marks]
                       for end in ("y", "low", "high"))
    has_ranges = any("low" in mark for mark in marks)
    if series.get("area") == "band":
        ax.fill_between(xs, min(ys), ys, color=series["colour"], alpha=0.15, lw=0)
    elif series.get("area") == "bar":
        ax.bar(xs, ys, width=0.6, color=series["colour"])
    elif series.get("ribbon") or not has_ranges:
        look = look_of(series)
        # A line would not show a value that has no neighbour.
        gaps = [True, *map(math.isnan, ys), True]
        lone = [gaps[i] and gaps[i + 2] and not gaps[i + 1] for i in range(len(ys))]
        if any(lone) and not look["marker"]:
            look.update(marker="_", markersize=16, markevery=lone)
        ax.plot(xs, ys, **look)
        if has_ranges:
            ax.fill_between(xs, lows, highs, color=series["colour"], alpha=0.18, lw=0)
    else:
        reach = [[abs(end - y) for end, y in zip(ends, ys)] for ends in (lows, highs)]
        ax.errorbar(xs, ys, yerr=reach, elinewidth=0.9, capsize=2.5 * (len(xs) <= 40), zorder=3,
                    **look_of(series))


def new_axes(height: float, width: float = 6.4) -> Axes:
    """In inches."""
    ax: Axes = optional("matplotlib.pyplot", "plot()").subplots(
        figsize=(width, height), layout="constrained")[1]
    return ax


def axis_title(name: str, unit: str) -> str:
    return literal(f"{name} ({unit})" if unit else name)


def set_scope(ax: Axes, parts: Iterable[str]) -> None:
    """Says above the axes what part of the result they show."""
    if scope := " · ".join(filter(None, parts)):
        ax.set_title(literal(scope), fontsize="small")


def set_axis(ax: Axes, name: str, axis: Record) -> None:
    ticker, side = optional("matplotlib.ticker", "plot()"), getattr(ax, f"{name}axis")
    side.set_label_text(axis_title(axis["name"], axis["unit"]))
    if names := axis.get("categories"):
        slanted = name == "x" and sum(map(len, names)) > 50
        side.set_ticks(range(len(names)), [literal(text) for text in names],
                       **({"rotation": 30, "ha": "right"} if slanted else {}))
        getattr(ax, f"set_{name}lim")(-0.6, len(names) - 0.3)
        return
    for value in axis.get("include", []):
        point = [value * axis["scale"]] * 2
        ax.update_datalim([point], updatex=name == "x", updatey=name == "y")
    if axis["log"]:
        getattr(ax, f"set_{name}scale")("log")
    ax.autoscale_view()
    least, most = side.get_view_interval()
    side.set_major_formatter("{x:,.10g}")
    side.set_minor_formatter(ticker.NullFormatter())
    if axis["log"] and most > 5 * least:
        if most < 1000 * least:
            side.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
        if most >= 1e6 and least >= 1:
            side.set_major_formatter(ticker.EngFormatter(sep=""))
    else:
        side.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10],
                                                  integer=axis["whole"]))


def add_legend(ax: Axes, keys: list[Record], may_grow: bool) -> None:
    lines, patches, transforms = (optional(f"matplotlib.{part}", "plot()")
                                  for part in ("lines", "patches", "transforms"))
    samples = [patches.Patch(color=key["colour"], alpha=0.3) if "area" in key
               else lines.Line2D([], [], **look_of(key)) for key in keys]
    labels = [literal(key["label"]) for key in keys]
    figure: Any = ax.figure
    if not figure.get_constrained_layout():
        # Nothing would make room for it outside the axes.
        ax.legend(samples, labels, fontsize="small")
        return
    # Below the axes and their labels, it hides no mark and takes none of their width.
    depth = (ax.bbox.y0 - (ax.xaxis.get_tightbbox() or ax.bbox).y0) / figure.dpi
    below = ax.transAxes + transforms.ScaledTranslation(0, -depth, figure.dpi_scale_trans)
    for columns in range(min(4, len(keys)), 0, -1):
        box = ax.legend(samples, labels, fontsize="small", frameon=False, ncol=columns,
                        loc="upper center", bbox_to_anchor=(0.5, 0),
                        bbox_transform=below).get_window_extent()
        if box.width < 1.1 * ax.bbox.width:
            break
    if may_grow:
        figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)


def plot(chart: Record, given: Axes | None) -> Axes:
    """`chart` is as the library's chart_json gives it."""
    ax = given or new_axes(4)
    for series in chart["series"]:
        _draw(ax, series, chart)
    for name in "xy":
        set_axis(ax, name, chart[name])
    ax.grid(alpha=0.25)
    ax.set_axisbelow(True)
    set_scope(ax, [chart["scope"]])
    if chart["legend"]:
        add_legend(ax, chart["legend"], may_grow=given is None)
    return ax
