"""Draws the blocks around a run's first fork."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from . import _plot
from ._html import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GENESIS: Record = {"id": 0, "parent": None, "height": 0, "miner": "genesis", "time": 0, "won": True}
ACCEPTED: Record = {"label": "Accepted", "colour": _plot.BLUE, "marker": "rect", "radius": 8}
STALE: Record = {**ACCEPTED, "label": "Stale", "colour": _plot.VERMILION, "hollow": True}
PARENT: Record = {"label": "To its parent", "colour": _plot.GREY, "line": "solid"}
UNCLE: Record = {"label": "Cites an uncle", "colour": _plot.GREEN, "line": "dashed"}


def _places(blocks: Sequence[Record]) -> dict[int, tuple[int, int]]:
    """By id: a block's position in time, and its lane. Lane 0 is the final chain."""
    places: dict[int, tuple[int, int]] = {}
    tips: dict[int, Record] = {}
    for position, block in enumerate(blocks):
        start = places.get(block["parent"], (-1, 0))[0]
        continued = [lane for lane, tip in tips.items() if tip["id"] == block["parent"]]
        free = [lane for lane, tip in tips.items() if places[tip["id"]][0] < start]
        lane = 0 if block["won"] else [*continued, *free, len(tips) + 1][0]
        if lane:
            tips[lane] = block
        places[block["id"]] = position, lane
    return places


def plot(point: Record, scope: Sequence[str], given: Axes | None) -> Axes:
    """Blocks are evenly spaced, since rivals are often a thousandth of an interval apart."""
    if "chain" not in point:
        raise ValueError("this result has no fork, as it was only solved; run it")
    if "fork" not in point["chain"] and "set" in point:
        raise ValueError("a sweep keeps no forks; run one point of it, by giving each swept key "
                         "one value in `set`")
    blocks = point["chain"].get("fork") or []
    if all(block["won"] for block in blocks):
        raise ValueError("this result has no fork, as no block of its first replication went "
                         "stale; give it a longer delay, or more blocks")
    blocks = [GENESIS, *blocks] if blocks[0]["id"] == 1 else blocks
    places = _places(blocks)
    lanes = 1 + max(lane for _, lane in places.values())
    ax = given or _plot.new_axes(2.6 + 0.7 * lanes, width=max(6.4, 0.3 * len(blocks)))
    keys = [ACCEPTED, STALE, PARENT]
    for block in blocks:
        place = places[block["id"]]
        for style, others in [(PARENT, [block["parent"]]), (UNCLE, block.get("uncles", []))]:
            for other in places.keys() & others:
                # A branch changes lane at once, so its line passes through no other block.
                bend = [(places[other][0] + 0.5, place[1])] if style is PARENT else []
                ax.plot(*zip(places[other], *bend, place), label=style["label"],
                        **_plot.look_of(style))
                keys += [style] * (style not in keys)
        name = block["miner"]
        name = name if len(name) <= 12 else f"{name[:7]}…{name[-4:]}"
        # Labels face away from the lines between the lanes.
        ax.annotate(_plot.literal(f"{block['height']}: {name}"), place, rotation=90, ha="center",
                    va="top" if block["won"] else "bottom", fontsize="x-small",
                    xytext=(0, -9 if block["won"] else 9), textcoords="offset points")
    for style, won in [(ACCEPTED, True), (STALE, False)]:
        ax.plot(*zip(*(places[block["id"]] for block in blocks if block["won"] == won)),
                label=style["label"], **_plot.look_of(style))
    origin = next(block["time"] for block in blocks if not block["won"])
    times = [block["time"] - origin for block in blocks]
    ax.set_xticks(range(len(blocks)),
                  [(f"{time:,.0f}" if abs(time) >= 100 else f"{time:.3g}").replace("-", "−")
                   for time in times], rotation=90 * (len(blocks) > 12), fontsize="small")
    ax.set_xlabel("Time from the first stale block (s), not to scale")
    ax.set_yticks(range(lanes), ["Chain", *["Fork"] * (lanes - 1)])
    ax.set_ylim(-1.4, lanes + 0.4)
    _plot.set_scope(ax, ["The first fork, with each block's height and miner", *scope])
    _plot.add_legend(ax, keys, may_grow=given is None)
    return ax
