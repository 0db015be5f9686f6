"""Choosing among the points of a sweep."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from ._html import Record


def _is_same(swept: Any, wanted: Any) -> bool:
    if isinstance(swept, (int, float)) and isinstance(wanted, (int, float)):
        return math.isclose(swept, wanted, rel_tol=1e-9)
    return bool(swept == wanted) or swept == json.dumps(wanted, separators=(",", ":"))


def check_swept(key: str, points: Sequence[Record]) -> None:
    keys = points[0].get("set", {})
    if key not in keys:
        raise ValueError(f"there is no swept key {key!r}; this result has "
                         + (", ".join(keys) or "none"))


def points_at(points: Sequence[Record], at: Mapping[str, Any]) -> list[int]:
    """The positions of the points that have these values."""
    kept = list(range(len(points)))
    for key, wanted in at.items():
        check_swept(key, points)
        kept = [i for i in kept if _is_same(points[i]["set"][key], wanted)]
        if not kept:
            values = dict.fromkeys(repr(point["set"][key]) for point in points)
            raise ValueError(f"there is no point with {key} at {wanted!r}; it has "
                             + ", ".join(values))
    return kept


def describe(values: Mapping[str, Any]) -> list[str]:
    return [f"{key} = {value:.10g}" if isinstance(value, float) else f"{key} = {value}"
            for key, value in values.items()]
