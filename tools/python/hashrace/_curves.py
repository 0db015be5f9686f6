"""What a plot shows, picked out of a result. Nothing here draws."""

import difflib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ._measures import Measure, Record, key_label, measures, value_text, with_unit

MOST_CURVES = 8
MOST_NAMED_MINERS = 30
COURSES = {"course.difficulty": ("Difficulty", "× the first"),
           "course.hash_power": ("Hash power", "× the first"),
           "course.block_interval": ("Block interval", "s")}


@dataclass
class Curve:
    """Records that belong together, each at a place on the horizontal axis."""

    label: str
    xs: list[Any] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)

    def add(self, x: Any, record: Record) -> None:
        self.xs.append(x)
        self.records.append(record)


@dataclass
class Chart:
    measure: Measure
    x_label: str
    curves: list[Curve]
    joined: bool  # whether it means something to go from one place to the next


def choose(name: str, known: Iterable[str], what: str) -> str:
    """`name`, if it is known."""
    names = list(known)
    if name in names:
        return name
    close = difflib.get_close_matches(str(name), names, n=1)
    listed = ", ".join(names[:30]) + ", …" * (len(names) > 30)
    advice = f"did you mean {close[0]!r}?" if close else f"use one of: {listed}"
    raise ValueError(f"there is no {what} {name!r}; {advice if names else 'this result has none'}")


def is_number(value: Any) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def _points_at(data: Record, at: Mapping[str, Any]) -> list[Record]:
    points: list[Record] = data.get("points", [data])
    for path, wanted in at.items():
        choose(path, points[0].get("set", {}), "swept key")
        values = [value_text(point["set"][path]) for point in points]
        text = choose(value_text(wanted), dict.fromkeys(values), f"point with {path} at")
        points = [point for point, value in zip(points, values) if value == text]
    return points


def _setting_text(path: str, value: Any) -> str:
    label = key_label(path)
    if not is_number(value):
        return value_text(value)
    return f"{label['brief']} = {value_text(value)}" + " s" * (label["unit"] == "s")


def _varied(points: list[Record]) -> list[str]:
    return [path for path, first in points[0].get("set", {}).items()
            if any(point["set"][path] != first for point in points)]


def _label(point: Record, paths: list[str], miner: str = "") -> str:
    return ", ".join(filter(None, [miner, *(_setting_text(path, point["set"][path])
                                            for path in paths)]))


def _chosen(known: Iterable[str], miners: Sequence[str] | None, most: int | None) -> list[str]:
    names = list(dict.fromkeys(known))
    if miners is not None:
        return [choose(name, names, "miner with this measure called") for name in miners]
    if most is not None and len(names) > most:
        warnings.warn(f"only the first 3 of {len(names)} miners are drawn; choose with miners=[…]",
                      stacklevel=5)
        return names[:3]
    return names


def _single(measure: Measure, point: Record, miners: Sequence[str] | None) -> Chart:
    if not measure.per_miner:
        return Chart(measure, "Scenario", [Curve("", [point["scenario"]["name"]], [point])], False)
    by_name = {miner["name"]: miner for miner in point["miners"] if measure.is_in(miner)}
    records = [by_name[name] for name in _chosen(by_name, miners, None)]
    if len(records) <= MOST_NAMED_MINERS:
        return Chart(measure, "Miner", [Curve("", [each["name"] for each in records], records)],
                     False)
    label, scale = {"delay": ("Delay τ (s)", 1), "hash_share": ("Hash share α (%)", 100)}[
        measure.ranked_by]
    xs = [each[measure.ranked_by] * scale for each in records]
    return Chart(measure, label, [Curve("", xs, records)], False)


def _sweep(measure: Measure, points: list[Record], x: str | None,
           miners: Sequence[str] | None) -> Chart:
    paths = _varied(points)
    numbers = [path for path in paths if all(is_number(point["set"][path]) for point in points)]
    across = choose(x, paths, "swept key") if x else (numbers or paths)[0]
    others = [path for path in paths if path != across]
    pairs = [(point, record) for point in points
             for record in (point["miners"] if measure.per_miner else [point])
             if measure.is_in(record)]
    names = _chosen((record["name"] for _, record in pairs), miners, MOST_CURVES
                    ) if measure.per_miner else []
    curves: dict[str, Curve] = {}
    for point, record in pairs:
        if not measure.per_miner or record["name"] in names:
            label = _label(point, others, record["name"] if measure.per_miner else "")
            value = point["set"][across]
            curves.setdefault(label, Curve(label)).add(
                value if across in numbers else value_text(value), record)
    axis = key_label(across)
    return Chart(measure, with_unit(axis["name"], axis["unit"]), list(curves.values()),
                 across in numbers)


def _deviations(name: str, points: list[Record], miners: Sequence[str] | None) -> Chart:
    pairs = [(point, each) for point in points for each in point.get("deviations", [])]
    if not pairs:
        raise ValueError("this result has no deviations; add `deviations: {}` to its scenario")
    names = _chosen((each["miner"] for _, each in pairs), miners, MOST_CURVES)
    utility = measures()["utility"]
    gain = name != "deviations.utility"
    title = "Gain over its own choice" if gain else utility.title
    measure = replace(
        utility, quantity=title, simulated="gain" if gain else "utility", theory=None, formula=None,
        refined="predicted_gain" if gain else "predicted", refined_title="Predicted")
    paths = _varied(points)
    curves = [Curve(_label(point, paths, each["miner"]),
                    [step["value"] for step in each["curve"]], each["curve"])
              for point, each in pairs if each["miner"] in names]
    by_demand = pairs[0][1]["vary"] == "demand"
    return Chart(measure, measures()["demand"].label if by_demand else "Block size (transactions)",
                 curves, True)


def _confirmations(points: list[Record]) -> Chart:
    if not any("double_spend" in point for point in points):
        raise ValueError("this result has no double spend; add `double_spend` to its scenario")
    measure = replace(measures()["double_spend.success"], simulated="success", theory="theory",
                      refined=None, formula="nakamoto")
    paths = _varied(points)
    curves = [Curve(_label(point, paths), [step["confirmations"] for step in steps], steps)
              for point in points if (steps := point.get("double_spend", {}).get("curve"))]
    return Chart(measure, "Confirmations (blocks)", curves, True)


def _course(name: str, points: list[Record]) -> Chart:
    paths = _varied(points)
    courses = [(_label(point, paths), steps) for point in points
               if (steps := point.get("chain", {}).get("course", {}).get("steps"))]
    if not courses:
        raise ValueError("this result has no course; that needs a run in which hash power moves, "
                         "or the difficulty changes at every block")
    quantity, unit = COURSES[name]
    measure = replace(measures()["chain.block_interval"], quantity=quantity, unit=unit,
                      simulated=name.removeprefix("course."))
    time_unit, seconds = ("days", 86400) if courses[0][1][-1]["time"] > 86400 else ("s", 1)
    return Chart(measure, f"Time ({time_unit})",
                 [Curve(label, [step["time"] / seconds for step in steps], steps)
                  for label, steps in courses], True)


def chart_of(data: Record, name: str, x: str | None, miners: Sequence[str] | None,
             at: Mapping[str, Any]) -> Chart:
    """The arguments are those of Result.plot()."""
    declared = measures()
    # The CSV's spellings, such as chain_stale_rate, serve too.
    name = {known.replace(".", "_"): known for known in declared}.get(name, name)
    choose(name, [*declared, "deviations", "deviations.utility", "double_spend", *COURSES],
           "measure")
    points = _points_at(data, at)
    is_sweep = name in declared and len(_varied(points)) > 0
    if x is not None and not is_sweep:
        raise ValueError("x names a swept key, and here none goes on the horizontal axis")
    if name == "double_spend":
        return _confirmations(points)
    if name in COURSES:
        return _course(name, points)
    if name not in declared:
        return _deviations(name, points, miners)
    measure = declared[name]
    if miners is not None and not measure.per_miner:
        raise ValueError(f"{name!r} is of the whole race, so leave out `miners`")
    chart = _sweep(measure, points, x, miners) if is_sweep else _single(measure, points[0], miners)
    if not any(measure.is_in(record) for curve in chart.curves for record in curve.records):
        present = [other.name for other in declared.values()
                   if any(map(other.is_in, points[0]["miners"] if other.per_miner else points))]
        raise ValueError(f"this result has no {name!r}; it has: {', '.join(present)}")
    return chart
