"""The library's declarations of measures."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any

from . import _core

Record = dict[str, Any]  # a point or a miner, as in the JSON result


@dataclass(frozen=True)
class Measure:
    """Something that a result gives for each miner, or for the whole race.

    `simulated`, `theory`, `refined` and `formula` are dotted paths in the JSON of a miner or else
    of a point, or None. Values times `scale` are in `unit`.
    """

    name: str
    per_miner: bool
    title: str
    quantity: str
    unit: str
    scale: float
    caption: str
    simulated: str | None
    theory: str | None
    refined: str | None
    refined_title: str
    formula: str | None
    formula_title: str
    logarithmic: bool
    ranked_by: str
    tabled: bool

    @property
    def label(self) -> str:
        """For an axis or a column."""
        return with_unit(self.quantity, self.unit)

    def is_in(self, record: Record) -> bool:
        """Whether this miner or point has any value of it."""
        return any(find(record, path) is not None
                   for path in (self.simulated, self.theory, self.formula))


@cache
def _declared() -> tuple[Measure, ...]:
    return tuple(Measure(**fields) for fields in json.loads(_core.measures_json()))


def measures() -> dict[str, Measure]:
    """The measures, by the names that Result.plot() takes."""
    return {measure.name: measure for measure in _declared()}


def find(record: Any, path: str | None) -> Any:
    """What is at a dotted path, or None."""
    if path is None:
        return None
    for step in path.split("."):
        record = record.get(step) if isinstance(record, dict) else None
    return record


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
