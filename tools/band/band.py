"""Measures the band of the theory of real forks: races at random, and sets each figure beside it.

The exit status is 1 if a figure lies outside its band by more than its noise.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from races import KINDS, OTHER_KINDS, Race, race

# Of the arms of a 95% interval, so about five standard errors: there are some 20,000 figures.
NOISE = 2.5
REACHES = [0.01, 0.05, 0.2, 0.5, 1]
# Where the theory is withheld from miners, one more race is run for each of this many.
OTHER_EVERY = 10
PARTS = ["lag_loss", "fork_loss"]


class Figure(NamedTuple):
    race: int
    kind: str
    rules: str
    reach: float
    what: str
    simulated: dict[str, float]
    theory: dict[str, float] | None
    first_order: float | None

    def used(self) -> float:
        """The part of the band's arm that it takes to come within the noise of the race."""
        assert self.theory
        mean, value = self.simulated["mean"], self.theory["value"]
        toward, away = ("low", "high") if mean > value else ("high", "low")
        gap = abs(mean - value) - NOISE * abs(self.simulated[toward] - mean)
        return gap / max(abs(self.theory[away] - value), 1e-300) if gap > 1e-12 else 0

    def noise(self) -> float:
        """Its standard error, over itself."""
        width = self.simulated["high"] - self.simulated["low"]
        return width / 4 / self.simulated["mean"] if self.simulated["mean"] > 0 else 1


def figures_of(number: int, raced: Race, result: dict[str, Any]) -> Iterator[Figure]:
    def figure(what: str, simulated: Any, theory: Any, analytic: Any = None) -> Figure:
        first_order = analytic["first_order_stale_rate"] if analytic else None
        return Figure(number, raced.kind, raced.rules(), raced.reach, what, simulated, theory,
                      first_order)

    if not result["theory"]["name"]:
        return
    yield figure("overall", result["chain"]["stale_rate"], result["theory"]["stale_rate"])
    for part in PARTS:
        if part in result["chain"]:
            yield figure(f"overall {part}", result["chain"][part], result["theory"][part])
    for miner in result["miners"]:
        simulated, theory = miner["simulated"], miner.get("theory") or {}
        if simulated["stale_rate"] and simulated["gain"]:
            yield figure("stale rate", simulated["stale_rate"], theory.get("stale_rate"),
                         miner["analytic"])
            yield figure("gain", simulated["gain"], theory.get("gain"))
            for part in PARTS:
                if part in simulated:
                    yield figure(part, simulated[part], theory.get(part))


def play(program: str, number: int, kinds: list[str], ties_and_lag: bool) -> list[Figure]:
    raced = race(number, kinds, ties_and_lag)
    scenario = raced.scenario
    if kinds is OTHER_KINDS:
        scenario["chain"].pop("retarget", None)  # the first order is of a fixed difficulty
    # The time goes to contested blocks, so short delays can have more. A rule may read every block.
    blocks = (20_000 if "network" in scenario else 100_000) * max(1, 0.25 / raced.reach)
    if "retarget" in scenario["chain"]:
        blocks = 30_000
    scenario["simulation"] = {"blocks": round(blocks), "replications": 64}
    done = subprocess.run([program, "run", "-", "--json", "--threads", "1"], encoding="utf-8",
                          input=json.dumps(scenario), capture_output=True)
    if done.returncode != 0:
        sys.exit(f"race {number}: {done.stderr}{json.dumps(scenario)}")
    return list(figures_of(number, raced, json.loads(done.stdout)))


def median_percent(values: list[float]) -> str:
    return f"{100 * statistics.median(values):.2g}%" if values else "-"


def print_bands(figures: list[Figure]) -> None:
    print("A miner's stale rate: medians, as parts of the rate. 'Used' is the most that any figure")
    print("needs of its band, beyond its noise.\n")
    row = "{:<14}{:>6}{:>9}{:>8}{:>8}{:>8}{:>7}"
    print(row.format("delay λD", "races", "figures", "band ±", "error", "noise", "used"))
    for low, high in zip(REACHES, REACHES[1:]):
        some = [each for each in figures if low <= each.reach < high]
        rates = [(each, each.theory) for each in some if each.what == "stale rate" and each.theory]
        print(row.format(
            f"{low} to {high}", len({each.race for each in some}), len(some),
            median_percent([band["high"] / band["value"] - 1 for _, band in rates]),
            median_percent([abs(each.simulated["mean"] / band["value"] - 1)
                            for each, band in rates]),
            median_percent([each.noise() for each, _ in rates]),
            f"{max((each.used() for each in some), default=0):.0%}"))


def print_rules(figures: list[Figure]) -> None:
    print("\nThe most of its band that any figure needs:")
    for rules in sorted({each.rules for each in figures}):
        some = [each for each in figures if each.rules == rules]
        worst = max(some, key=Figure.used)
        print(f"  {rules}: {worst.used():.0%} in {len({each.race for each in some})} races "
              f"(the {worst.what} in race {worst.race})")


def print_withheld(figures: list[Figure]) -> None:
    """The first order is exact as the delays shrink, if the theory carries over."""
    print(f"\nBelow λD = {REACHES[1]}, the worst error of a miner's first order, beyond its noise:")
    for kind in KINDS[2:] + OTHER_KINDS:
        errors = [
            Figure(*each[:6], {"value": first, "low": 0, "high": 2 * first}, None).used()
            for each in figures
            if each.kind == kind and each.reach < REACHES[1] and (first := each.first_order)]
        print(f"  {kind}: {max(errors, default=0):.0%} of {len(errors)} rates")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("races", type=int, nargs="?", default=1200)
    parser.add_argument("first", type=int, nargs="?", default=0)
    parser.add_argument("--ties-and-lag", action="store_true",
                        help="give each race even ties, lags or both")
    options = parser.parse_args()
    jobs = [(options.first + i, KINDS) for i in range(options.races)]
    jobs += [(options.first + options.races + i, OTHER_KINDS)
             for i in range(options.races // OTHER_EVERY)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        played = list(pool.map(lambda job: play(options.program, job[0], job[1],
                                                options.ties_and_lag), jobs))
    figures = [each for some in played for each in some]
    banded = [each for each in figures if each.theory]
    outside = [each for each in banded if each.used() > 1]
    print(f"{len(outside)} of {len(banded)} figures lie outside their band, in "
          f"{sum(map(bool, played))} races. The theory declined {played.count([])} more.\n")
    print_bands([each for each in banded if each.kind in KINDS])
    if options.ties_and_lag:
        print_rules(banded)
    else:
        print_withheld(figures)
    print("\nOutside the band:" if outside else "\nNearest to its edge:", end="")
    for each in outside or [max(banded, key=Figure.used)]:
        print(f"\nRace {each.race}, {each.kind}, {each.rules}, λD = {each.reach:.3g}: the "
              f"{each.what} is {each.simulated}, and the theory gives {each.theory}.")
    return 1 if outside else 0


if __name__ == "__main__":
    sys.exit(main())
