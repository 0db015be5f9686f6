"""Draws the network that blocks cross, with the miners on their nodes."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _core, _plot
from ._errors import optional, translated_errors
from ._html import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_NODES = 1000
MOST_LINKS = 20_000
MOST_NAMES = 20
MOST_NODES_PLACED_BY_PATHS = 300
PURPOSE = 'plot("graph")'
MINERS: Record = {"label": "Miners; area shows hash share", "colour": _plot.VERMILION,
                  "marker": "circle"}
RELAYS: Record = {"label": "Relay", "colour": _plot.GREY, "marker": "circle", "radius": 2.5}

Place = tuple[float, float]


def _rebuilt(scenario: Record, point: Record, index: int, folders: Sequence[Path]) -> Record:
    """A result has only the graph's size, so the graph is built again from the scenario."""
    topologies = [scenario["network"].get("topology", {}), *point.get("set", {}).values()]
    names = [point.get("set", {}).get("network.topology.file"),
             *(each.get("file") for each in reversed(topologies) if isinstance(each, dict))]
    name = next(filter(None, names), None)
    folder = Path()
    if name and name not in scenario.get("files", {}):
        found = [each for each in [*folders, folder] if (each / name).is_file()]
        if not found:
            raise FileNotFoundError(
                f"the graph's file {name!r} is not in the result, and was not found; put it in the "
                f"current folder, {Path.cwd()}")
        folder = found[0]
    with translated_errors():
        study = _core.Study(None, json.dumps(scenario, ensure_ascii=False), [], bytes(folder))
        graph: Record = json.loads(study.graph(index))
    moved = any(then.get("node", now["place"]) != now["place"]
                for then, now in zip(point["miners"], graph["miners"]))
    if moved or any(graph[count] != point["network"][count] for count in ("nodes", "links")):
        raise ValueError(f"the graph{f' in {name!r}' if name else ''} is no longer the one that "
                         "this result had; run the scenario again")
    return graph


def _layout(graph: Record) -> list[Place]:
    networkx = optional("networkx", PURPOSE)
    optional("scipy", PURPOSE)
    shape = networkx.empty_graph(graph["nodes"])
    shape.add_edges_from((start, end) for start, end, _ in graph["arcs"])
    places = (networkx.kamada_kawai_layout(shape) if len(shape) <= MOST_NODES_PLACED_BY_PATHS
              else networkx.spring_layout(shape, seed=1))
    return [(places[node][0], places[node][1]) for node in shape]


def _draw_links(ax: Axes, arcs: Sequence[tuple[int, int, float]], places: Sequence[Place]) -> None:
    ways: dict[tuple[int, int], float] = {}
    for start, end, latency in arcs:
        ways[start, end] = min(latency, ways.get((start, end), math.inf))
    links = {(start, end): (latency + ways.get((end, start), latency)) / 2
             for (start, end), latency in ways.items() if start < end or (end, start) not in ways}
    lines = optional("matplotlib.collections", PURPOSE).LineCollection(
        [(places[start], places[end]) for start, end in links], zorder=1,
        linewidths=1.2 if len(links) < 200 else 0.4)
    ax.add_collection(lines)
    if links and not math.isclose(min(links.values()), max(links.values())):
        unit, scale = ("ms", 1000) if max(links.values()) < 1 else ("s", 1)
        lines.set_array([scale * latency for latency in links.values()])
        ax.figure.colorbar(lines, ax=ax, shrink=0.7, label=f"Mean latency of a hop ({unit})")
    else:
        lines.set_color(_plot.GREY)
    one_way = [(*places[start], *places[end]) for start, end in links if (end, start) not in ways]
    if one_way:
        arrows = [((x + 2 * to_x) / 3, (y + 2 * to_y) / 3, (to_x - x) / length, (to_y - y) / length)
                  for x, y, to_x, to_y in one_way if (length := math.hypot(to_x - x, to_y - y))]
        ax.quiver(*zip(*arrows), angles="xy", pivot="tip", color=_plot.GREY, scale=45,
                  width=0.003, headwidth=6, headlength=7, headaxislength=6)


def _draw_nodes(ax: Axes, nodes: Sequence[int], miners: Sequence[Record],
                places: Sequence[Place]) -> list[Record]:
    """`nodes` has each miner's. Returns the keys of the legend."""
    hosted: dict[int, list[Record]] = defaultdict(list)
    for node, miner in zip(nodes, miners):
        hosted[node].append(miner)
    shares: dict[int, float] = {
        node: sum(miner["hash_share"] for miner in here) for node, here in hosted.items()}
    ax.scatter(*zip(*(places[node] for node in shares)), color=MINERS["colour"], zorder=3,
               s=[max(8, 900 * share) for share in shares.values()], edgecolors="white",
               linewidths=0.5, label=MINERS["label"])
    named = sorted(shares, key=lambda node: -shares[node])
    if len(named) > MOST_NAMES:
        named = [node for node in named if shares[node] > 1.01 * shares[named[MOST_NAMES]]]
    for node in named:
        first, *others = sorted(hosted[node], key=itemgetter("hash_share"), reverse=True)
        name = first["name"] + f" and {len(others)} more" * bool(others)
        ax.annotate(_plot.literal(name), places[node], xytext=(0, 4 + 15 * shares[node] ** 0.5),
                    textcoords="offset points", ha="center", fontsize="small",
                    bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.5})
    relays = [place for node, place in enumerate(places) if node not in hosted]
    if not relays:
        return [MINERS]
    ax.plot(*zip(*relays), label=RELAYS["label"], **_plot.look_of(RELAYS))
    return [MINERS, RELAYS]


def plot(result: Record, index: int, scope: Sequence[str], folders: Sequence[Path],
         given: Axes | None) -> Axes:
    """Draws the point at `index`. `folders` may hold the graph's file."""
    point = result.get("points", [result])[index]
    network: Any = point.get("network")
    if not network:
        raise ValueError("this result has no graph; give its scenario a network.topology")
    size = f"{network['nodes']:,} nodes and {network['links']:,} links"
    if network["nodes"] > MOST_NODES or network["links"] > MOST_LINKS:
        raise ValueError(f"a graph of {size} is too large to draw; the most is {MOST_NODES:,} "
                         f"nodes and {MOST_LINKS:,} links, so solve a smaller one of the same kind")
    graph = _rebuilt(result["scenario"], point, index, folders)
    places = graph["coordinates"] or _layout(graph)
    ax = given or _plot.new_axes(5.4)
    _draw_links(ax, graph["arcs"], places)
    keys = _draw_nodes(ax, [miner["node"] for miner in graph["miners"]], point["miners"], places)
    ax.margins(0.08)
    ax.set_aspect("equal", "datalim" if graph["coordinates"] else "box")
    if graph["coordinates"]:
        ax.set(xlabel="Longitude (°)", ylabel="Latitude (°)")
    else:
        ax.set(xticks=[], yticks=[], frame_on=False)
    _plot.set_scope(ax, [size, "the first draw" * graph["is_drawn"], *scope])
    _plot.add_legend(ax, keys, may_grow=given is None)
    return ax
