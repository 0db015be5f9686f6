"""A result at a glance, for a terminal and for a notebook: its verdicts and one table."""

import html
import math
from collections.abc import Iterator

from ._measures import Measure, Record, find, measures, value_text

MOST_ROWS = 20


def _cell(measure: Measure, record: Record) -> str:
    estimate = find(record, measure.simulated)
    if estimate is None:
        # In a run, what was never observed stays blank, and is not filled in from the formula.
        unobserved = measure.simulated and find(record, measure.simulated.partition(".")[0])
        value = None if unobserved else find(record, measure.formula)
        return "" if value is None else f"{value * measure.scale:.6g}"
    mean, low, high = (measure.scale * (math.inf if estimate[end] is None else estimate[end])
                       for end in ("mean", "low", "high"))
    if not 0 < high - low < math.inf:
        return f"{mean:.6g} [{low:.6g}, {high:.6g}]"
    places = max(0, 1 - math.floor(math.log10((high - low) / 2)))
    return f"{mean:.{places}f} [{low:.{places}f}, {high:.{places}f}]"


def _verdicts(data: Record, points: list[Record]) -> Iterator[str]:
    validation = data.get("validation")
    if validation is None:
        yield "Solved, not simulated: rates are by the paper's formula."
        return
    if theory := validation.get("theory"):
        yield f"Verdict: {theory['verdict']}, on the theory '{theory['name']}'. {theory['summary']}"
    elif "theory" in validation:
        yield points[0]["theory"]["reason"]
    else:
        yield f"Verdict: {validation['verdict']}, on the paper's formula. {validation['summary']}"
    if equilibrium := validation.get("equilibrium"):
        yield f"Equilibrium: {equilibrium['verdict']}. {equilibrium['summary']}"
    if attack := validation.get("double_spend"):
        yield f"Double spend: {attack['verdict']}. {attack['summary']}"


class Summary:
    """A sweep has a row for each point, and a single result one for each miner."""

    def __init__(self, data: Record) -> None:
        points: list[Record] = data.get("points", [data])
        by_miner = "points" not in data
        records: list[Record] = data["miners"] if by_miner else points
        shown = records[:MOST_ROWS]
        columns = [measure for measure in measures().values()
                   if measure.per_miner == by_miner and measure.tabled
                   and any(_cell(measure, record) for record in shown)]
        self.title: str = data["scenario"].get("name", "")
        self.paragraphs = list(_verdicts(data, points))
        keys = ["miner"] if by_miner else list(points[0]["set"])
        self.rows = [keys + [measure.label for measure in columns]]
        for record in shown:
            names = [record["name"]] if by_miner else map(value_text, record["set"].values())
            self.rows.append([*names, *(_cell(measure, record) for measure in columns)])
        rest = len(records) - len(shown)
        self.footer = " ".join(["Brackets hold 95% intervals."] * ("validation" in data)
                               + [f"to_frame() has {rest} more."] * (rest > 0))

    def text(self) -> str:
        def safe(text: str) -> str:
            return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)

        rows = [[safe(cell) for cell in row] for row in self.rows]
        widths = [max(map(len, column)) for column in zip(*rows)]
        table = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
                 for row in rows]
        return "\n".join([*map(safe, [self.title, *self.paragraphs]), *table, self.footer]).strip()

    def html(self) -> str:
        def tag(name: str, text: str) -> str:
            # Notebooks would read text between dollars as mathematics.
            return f"<{name}>{html.escape(text).replace('$', '<span>$</span>')}</{name}>"

        rows = ["<tr>" + "".join(tag("td" if index else "th", cell) for cell in row) + "</tr>"
                for index, row in enumerate(self.rows)]
        return "".join([tag("h4", self.title), *(tag("p", text) for text in self.paragraphs),
                        "<table>", *rows, "</table>", tag("p", self.footer)])
