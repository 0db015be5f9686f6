"""The measures that a result can draw."""

from dataclasses import dataclass

from . import _core


@dataclass(frozen=True)
class Measure:
    """Something that a result gives for each miner, or for the whole race."""

    name: str
    title: str
    unit: str


def measures() -> dict[str, Measure]:
    """The measures, by the names that Result.plot() takes."""
    return {name: Measure(name, title, unit) for name, title, unit in _core.measures()}
