"""Random races of honest miners, on which the theory of real forks is measured."""

import math
import random
from typing import Any, NamedTuple

Scenario = dict[str, Any]
INTERVAL = 600.0
KINDS = ["one delay", "a delay each", "a graph"]
# The theory has no band for each miner on these, but for the first under even ties. They are raced
# to show why.
OTHER_KINDS = ["unequal blocks", "random latencies"]
RULES: list[Scenario] = [
    {"algorithm": "bitcoin"}, {"algorithm": "bitcoin", "every": 200}, {"algorithm": "asert"},
    {"algorithm": "wtema"}, {"algorithm": "lwma", "window": 120}, {"algorithm": "cw144"},
    {"algorithm": "monero"}]


class Race(NamedTuple):
    kind: str
    reach: float  # the longest delay between miners, in block intervals
    scenario: Scenario

    def rules(self) -> str:
        lags = any(miner.get("lag") for miner in self.scenario["miners"])
        ties = "even ties" if "ties" in self.scenario["chain"] else "first seen"
        return f"{ties}, with lag" if lags else ties


def powers(rng: random.Random) -> list[float]:
    """In a third of the races, one miner has 50% to 97% of the power."""
    count = round(2 * 6 ** rng.random())
    evenness = rng.choice([0.6, 1, 4])
    weights = [10 + rng.gammavariate(evenness, 1000 / evenness) for _ in range(count)]
    if rng.random() < 1 / 3:
        rivals = 0.5 * 0.06 ** rng.random()
        weights[0] = sum(weights[1:]) * (1 - rivals) / rivals
    return weights


def links_of(rng: random.Random, miners: int) -> dict[tuple[int, int], float]:
    """A tree with some more links, and maybe relays. A link may be slower in one direction."""
    nodes = miners + rng.choice([0, 0, 1, 3])
    order = rng.sample(range(nodes), nodes)
    pairs = [(order[i], order[rng.choice([i - 1, rng.randrange(i)])]) for i in range(1, nodes)]
    for _ in range(rng.choice([0, nodes // 2, 2 * nodes])):
        start, end = rng.sample(range(nodes), 2)
        pairs.append((start, end))
    spread, lopsided = rng.choice([1, 5, 100]), rng.random() < 0.25
    distant = rng.randrange(miners) if rng.random() < 1 / 3 else None
    links = {}
    for start, end in pairs:
        latency = spread ** rng.random() * (10 * spread if distant in (start, end) else 1)
        links[start, end] = latency
        links[end, start] = latency * (10 ** rng.uniform(-1, 1) if lopsided else 1)
    return links


def longest_path(links: dict[tuple[int, int], float], miners: int) -> float:
    """By Floyd and Warshall's algorithm."""
    nodes = range(1 + max(start for start, _ in links))
    times = {(a, b): 0 if a == b else links.get((a, b), math.inf) for a in nodes for b in nodes}
    for via in nodes:
        for a, b in times:
            times[a, b] = min(times[a, b], times[a, via] + times[via, b])
    return max(times[a, b] for a in range(miners) for b in range(miners))


def add_graph(rng: random.Random, kind: str, longest: float, scenario: Scenario) -> None:
    miners = scenario["miners"]
    links = links_of(rng, len(miners))
    hop_delays = [0.0] * len(miners)
    if kind == "unequal blocks":
        hop_delays = [max(links.values()) * rng.random() ** 2 for _ in miners]
    slowest = {pair: latency + max(hop_delays) for pair, latency in links.items()}
    scale = longest / longest_path(slowest, len(miners))
    for node, miner in enumerate(miners):
        miner.update(node=f"n{node}", delay=scale * hop_delays[node])
    scenario["network"] = {"topology": {"directed": True, "links": [
        {"from": f"n{start}", "to": f"n{end}",
         "latency": {"exponential": scale * latency} if kind == "random latencies"
         else scale * latency} for (start, end), latency in links.items()]}}


def add_ties_and_lags(rng: random.Random, scenario: Scenario) -> None:
    """Even ties, lags of up to 2 block intervals, or both."""
    ties, lag = rng.choice([(True, False), (False, True), (True, True)])
    if ties:
        scenario["chain"]["ties"] = rng.choice(["random", "lowest_hash"])
    if lag:
        longest = INTERVAL * 0.02 * (25 if "retarget" in scenario["chain"] else 100) ** rng.random()
        lags = rng.choice([[longest], [0, longest], [0, longest / 5, longest / 2, longest]])
        for miner in scenario["miners"]:
            miner["lag"] = rng.choice(lags)


def race(number: int, kinds: list[str], ties_and_lag: bool) -> Race:
    """Half of the races have a reach below 0.2, and a third have a difficulty rule."""
    rng = random.Random(number)
    kind = kinds[number % len(kinds)]
    short = kind in OTHER_KINDS or rng.random() < 0.5
    reach = 0.01 * 20 ** rng.random() if short else rng.uniform(0.2, 1)
    miners: list[Scenario] = [{"name": f"m{index}", "hash_power": f"{power:.6g} H/s"}
                              for index, power in enumerate(powers(rng))]
    scenario: Scenario = {"seed": number, "chain": {"block_interval": INTERVAL}, "miners": miners}
    if rng.random() < 1 / 3:
        scenario["chain"]["retarget"] = rng.choice(RULES)
    if kind in KINDS[:2]:
        spread = 1 if kind == KINDS[0] else rng.choice([3, 100])
        delays = [spread ** rng.random() for _ in miners]
        if kind == KINDS[1] and rng.random() < 1 / 3:
            delays[rng.randrange(len(delays))] = 10 * spread
        for miner, delay in zip(miners, delays):
            miner["delay"] = reach * INTERVAL * delay / max(delays)
        if rng.random() < 0.25:
            count = rng.choice([3, 30])
            power = float(miners[-1]["hash_power"].split()[0])
            miners[-1].update(count=count, hash_power=f"{power / count:.6g} H/s")
    else:
        add_graph(rng, kind, reach * INTERVAL, scenario)
    if ties_and_lag:
        add_ties_and_lags(rng, scenario)
    return Race(kind, reach, scenario)
