"""The claims of docs/paper.md and docs/studies.md, on the bundled scenarios."""

import functools
import math
import unittest
from itertools import pairwise

from program import SCENARIOS, ProgramTest, result

PAPER = SCENARIOS / "paper"
MINING = ("mining_three", "mining_four")
CROWDS = ("price_by_miners", "profit_by_miners", "profit_by_fee", "profit_by_delay")
TRIOS = ("three_by_reward", "three_by_fee")

COUNT = "miners.crowd.count"
MEAN = "miners.crowd.transactions.mean"
VARIANCE = "miners.crowd.transactions.variance"
REWARD = "chain.reward"
FEE = "chain.fee_per_transaction"
DELAY = "network.delay_per_transaction"
COST = "market.cost_rate"
PRICING = "market.pricing"

INTERVAL, MAX_PRICE, MIN_DEMAND, MAX_DEMAND = 600, 100, 0.01, 100
UNIT_COST = 0.001 * INTERVAL
ROUNDING = 1e-6


@functools.cache
def points(name):
    return result("run", PAPER / f"{name}.yaml")["points"]


def curves(name, axis, where=None):
    """The points along `axis`: one list for each setting of the other axes that fits `where`."""
    groups = {}
    for point in points(name):
        if (where or {}).items() <= point["set"].items():
            rest = tuple(value for key, value in point["set"].items() if key != axis)
            groups.setdefault(rest, []).append(point)
    assert groups, f"{name} has no point with {where}"
    return list(groups.values())


def of_market(key, curve):
    return [point["market"][key] for point in curve]


def of_miner(index, key, curve):
    return [point["miners"][index][key] for point in curve]


def of_miners(key, point):
    return [miner[key] for miner in point["miners"]]


def survivals(point):
    """Each miner's e^(−λτ), from the point's inputs."""
    factor = point["scenario"]["network"]["delay_per_transaction"]
    return [math.exp(-factor * size / INTERVAL) for size in of_miners("transactions", point)]


def worths(point):
    """Each miner's a_i, from the point's inputs."""
    chain = point["scenario"]["chain"]
    return [
        (chain["reward"] + chain["fee_per_transaction"] * size) * survival
        for size, survival in zip(of_miners("transactions", point), survivals(point))
    ]


def closed_form(point, prices=None):
    """The paper's demands, which ignore the bounds, at these prices or else the point's."""
    prices = prices or of_miners("price", point)
    ratios = [price / worth for price, worth in zip(prices, worths(point))]
    total = (len(ratios) - 1) / sum(ratios)
    return [total - total**2 * ratio for ratio in ratios]


def discount_pays(point):
    """Whether, by the closed form, a tiny discount for the weakest miner adds to the profit."""

    def profit(prices):
        return sum((p - UNIT_COST) * x for p, x in zip(prices, closed_form(point, prices)))

    values = worths(point)
    capped, cut = [MAX_PRICE] * len(values), [MAX_PRICE] * len(values)
    cut[values.index(min(values))] -= 1e-4
    return profit(cut) > profit(capped)


def below_max_demand(point):
    return max(of_miners("demand", point)) < MAX_DEMAND - ROUNDING


def crowd(count, transactions, *settings):
    """The solutions under uniform and discriminatory pricing."""
    text = f"""
        miners: [{{name: crowd, count: {count}, transactions: {transactions}}}]
        preset: paper
        market: {{pricing: uniform}}
        sweep: {{market.pricing: [uniform, discriminatory]}}
    """
    return result("solve", text, *settings)["points"]


class TrendTest(ProgramTest):
    def assert_rises(self, values):
        self.assertGreater(len(values), 1)
        for before, after in pairwise(values):
            self.assertGreater(after, before + ROUNDING, values)

    def assert_falls(self, values):
        self.assert_rises(values[::-1])

    def assert_close(self, values, expected, delta=ROUNDING):
        for value, wanted in zip(values, expected, strict=True):
            self.assertAlmostEqual(value, wanted, delta=delta)

    def assert_market(self, trend, name, axis):
        for curve in curves(name, axis):
            with self.subTest(curve[0]["set"]):
                trend(of_market("total_demand", curve))
                trend(of_market("profit", curve))


class EveryScenario(TrendTest):
    def test_none_is_left_out(self):
        self.assertCountEqual([path.stem for path in PAPER.glob("*.yaml")], MINING + CROWDS + TRIOS)

    def test_real_work_wins_in_proportion_to_demand(self):
        for name, fixed in zip(MINING, ([40, 60], [40, 50, 60])):
            for point, varied in zip(points(name), range(10, 101, 10), strict=True):
                self.assertEqual(point["chain"]["found"], 1000)
                self.assertGreater(point["work"]["hashes"], 0)
                powers = [varied, *fixed]
                for miner, power in zip(point["miners"], powers, strict=True):
                    rate = power / sum(powers) * math.exp(-10 * 0.005 / INTERVAL)
                    error = math.sqrt(rate * (1 - rate) / 1000)
                    self.assert_close([miner["simulated"]["win_rate"]["mean"]], [rate], 4 * error)

    def test_demands_are_best_responses_and_give_the_profit(self):
        for point in (point for name in CROWDS + TRIOS for point in points(name)):
            prices, demands = of_miners("price", point), of_miners("demand", point)
            total = sum(demands)
            responses = [
                math.sqrt(worth * (total - demand) / price) - (total - demand)
                for worth, price, demand in zip(worths(point), prices, demands)
            ]
            self.assert_close(demands, [min(max(x, MIN_DEMAND), MAX_DEMAND) for x in responses])
            cost = point["scenario"]["market"]["cost_rate"] * INTERVAL
            profit = sum((price - cost) * demand for price, demand in zip(prices, demands))
            market = point["market"]
            self.assert_close([market["total_demand"], market["profit"]], [total, profit])

    def test_simulated_stale_rates_match_the_formula(self):
        for point in (point for name in CROWDS + TRIOS for point in points(name)):
            demands = of_miners("demand", point)
            lost = sum(x * (1 - survival) for x, survival in zip(demands, survivals(point)))
            rate = lost / sum(demands)
            self.assert_covers(point["chain"]["stale_rate"], rate, within=max(0.15 * rate, 1e-5))


class Pricings(TrendTest):
    def test_the_uniform_price_is_the_cap(self):
        for name in CROWDS + TRIOS:
            for uniform, _ in curves(name, PRICING):
                self.assertEqual(set(of_miners("price", uniform)), {MAX_PRICE})

    def test_the_average_price_is_slightly_lower_where_a_discount_pays(self):
        for _, point in curves("price_by_miners", PRICING):
            prices = of_miners("price", point)
            average = sum(prices) / len(prices)
            self.assertAlmostEqual(point["market"]["mean_price"], average)
            self.assertGreater(average, 0.99 * MAX_PRICE)
            self.assertEqual(average < MAX_PRICE - ROUNDING, discount_pays(point))

    def test_discrimination_never_loses_and_gains_little_profit(self):
        for pair in (pair for name in CROWDS for pair in curves(name, PRICING)):
            for key in ("total_demand", "profit"):
                uniform, discriminatory = of_market(key, pair)
                self.assertGreaterEqual(discriminatory, uniform - ROUNDING)
            uniform, discriminatory = of_market("profit", pair)
            self.assertLess(discriminatory, 1.01 * uniform)

    def test_the_gain_in_demand_is_not_slight_once_min_demand_binds(self):
        [pair] = curves("profit_by_miners", PRICING, {COUNT: 200, MEAN: 200, VARIANCE: 500})
        uniform, discriminatory = of_market("total_demand", pair)
        self.assertGreater(discriminatory, 1.1 * uniform)
        held = [x for x in of_miners("demand", pair[1]) if x < MIN_DEMAND + ROUNDING]
        self.assertGreater(len(held), 100)

    def test_there_is_no_gain_without_a_fee(self):
        for uniform, discriminatory in curves("profit_by_fee", PRICING, {FEE: 0}):
            self.assert_close(of_miners("demand", discriminatory), of_miners("demand", uniform))

    def test_the_gain_shrinks_with_the_variance(self):
        narrow, wide = (curves("profit_by_miners", PRICING, {VARIANCE: v}) for v in (5, 500))
        for pairs in zip(narrow, wide, strict=True):
            for key in ("total_demand", "profit"):
                self.assert_rises([b - a for a, b in (of_market(key, pair) for pair in pairs)])

    def test_identical_miners_pay_one_price_only_while_they_are_few(self):
        for count, one_price in ((100, True), (400, True), (450, False)):
            uniform, discriminatory = crowd(count, 200)
            worth = worths(uniform)[0]
            profit = (MAX_PRICE - UNIT_COST) * worth * (count - 1) / (count * MAX_PRICE)
            self.assertAlmostEqual(uniform["market"]["profit"], profit, delta=ROUNDING)
            best = max(profit, self.profit_of_two_classes(count, worth))
            self.assertEqual(best == profit, one_price)
            self.assertAlmostEqual(discriminatory["market"]["profit"], best, delta=1e-3)

    @staticmethod
    def profit_of_two_classes(count, worth):
        """The best profit on a grid, with some miners at the cap and min_demand, the rest alike."""

        def profit(held, total):
            share = (1 - held * MIN_DEMAND / total) / (count - held)
            paid = (count - held) * worth * share * (1 - share)
            return held * MAX_PRICE * MIN_DEMAND + paid - UNIT_COST * total

        # Above a total of worth / MAX_PRICE, the cap holds a miner at min_demand.
        totals = [worth / MAX_PRICE + step / 4 for step in range(800)]
        return max(profit(held, total) for held in range(1, count - 1) for total in totals)


class DemandAndProfit(TrendTest):
    def test_they_rise_with_the_number_of_miners(self):
        self.assert_market(self.assert_rises, "profit_by_miners", COUNT)

    def test_demand_levels_off_only_with_the_small_variance(self):
        for curve in curves("profit_by_miners", COUNT):
            steps = pairwise((p["set"][COUNT], p["market"]["total_demand"]) for p in curve)
            slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in steps]
            levels_off = slopes == sorted(slopes, reverse=True)
            self.assertEqual(levels_off, curve[0]["set"][VARIANCE] == 5, curve[0]["set"])

    def test_they_rise_with_the_mean_block_size(self):
        self.assert_market(self.assert_rises, "profit_by_miners", MEAN)

    def test_they_rise_with_the_fee_and_the_reward(self):
        self.assert_market(self.assert_rises, "profit_by_fee", FEE)
        self.assert_market(self.assert_rises, "profit_by_fee", REWARD)

    def test_they_fall_with_the_delay_factor(self):
        self.assert_market(self.assert_falls, "profit_by_delay", DELAY)
        for curve in curves("profit_by_delay", DELAY, {PRICING: "uniform"}):
            expected = [sum(closed_form(point)) for point in curve]
            self.assert_close(of_market("total_demand", curve), expected)

    def test_cost_lowers_profit_and_only_discriminatory_demand(self):
        for curve in curves("profit_by_delay", COST):
            self.assert_falls(of_market("profit", curve))
            demands = of_market("total_demand", curve)
            if curve[0]["set"][PRICING] == "uniform":
                self.assert_close(demands, [demands[0]] * len(demands))
            else:
                self.assert_falls(demands)
                self.assert_rises(of_market("mean_price", curve))


class ThreeMiners(TrendTest):
    @staticmethod
    def curve(name, axis, pricing="discriminatory"):
        [curve] = curves(name, axis, {PRICING: pricing})
        return curve

    def test_the_defaults_give_the_reference_values(self):
        for name, default in zip(TRIOS, ({REWARD: 10000}, {FEE: 20})):
            [pair] = curves(name, PRICING, default)
            self.assert_close(of_market("profit", pair), [9135.737, 9271.261], 1e-3)
            self.assert_close(of_miners("price", pair[1]), [81.089, 90.786, 100], 1e-3)

    def test_discounts_for_small_blocks_shift_demand_and_raise_profit(self):
        for pair in (pair for name in TRIOS for pair in curves(name, PRICING)):
            if pair[0]["set"].get(FEE) == 0 or not all(map(below_max_demand, pair)):
                continue
            self.assert_rises(of_miners("price", pair[1]))
            self.assert_rises(of_miner(0, "demand", pair))
            self.assert_rises(of_miner(1, "demand", pair))
            self.assert_falls(of_miner(2, "demand", pair))
            self.assert_rises(of_market("total_demand", pair))
            self.assert_rises(of_market("profit", pair))

    def test_there_is_no_discount_without_a_fee_or_with_a_huge_reward(self):
        for name, where in zip(TRIOS, ({REWARD: 45000}, {FEE: 0})):
            [(_, point)] = curves(name, PRICING, where)
            self.assert_close(of_miners("price", point), [MAX_PRICE] * 3)

    def test_below_max_demand_prices_rise_with_the_reward_and_fall_with_the_fee(self):
        for name, axis, trend, last in (
            ("three_by_reward", REWARD, self.assert_rises, 37500),
            ("three_by_fee", FEE, self.assert_falls, 100),
        ):
            curve = list(filter(below_max_demand, self.curve(name, axis)))
            self.assertEqual(curve[-1]["set"][axis], last)
            for index in (0, 1):
                trend(of_miner(index, "price", curve))
            for index in (0, 1, 2):
                self.assert_rises(of_miner(index, "demand", curve))

    def test_at_max_demand_the_price_trends_reverse(self):
        curve = self.curve("three_by_reward", REWARD)
        dip = [point for point in curve if point["set"][REWARD] in (37500, 40000)]
        self.assert_falls(of_miner(0, "price", dip))
        full = [p for p in self.curve("three_by_fee", FEE) if p["set"][FEE] >= 120]
        for index in (0, 1):
            self.assert_rises(of_miner(index, "price", full))
        for point in full:
            # With all three at max_demand, a miner's marginal gain is a_i·200/300².
            gains = [min(worth * 200 / 300**2, MAX_PRICE) for worth in worths(point)]
            self.assert_close(of_miners("price", point), gains)

    def test_at_a_uniform_price_the_fee_lowers_the_small_miners_demand(self):
        curve = list(filter(below_max_demand, self.curve("three_by_fee", FEE, "uniform")))
        demands = of_miner(0, "demand", curve)
        self.assert_falls(demands)
        self.assert_close(demands, [closed_form(point)[0] for point in curve])


class Errata(TrendTest):
    def test_the_closed_form_goes_negative_where_a_miner_stays_out(self):
        text = """
            miners: [{name: crowd, transactions: {mean: 200, variance: 5}}]
            market: {min_demand: 0}
            sweep: {miners.crowd.count: [100, 200], seed: {from: 1, to: 50, step: 1}}
        """
        negative = {100: 0, 200: 0}
        for point in result("solve", text)["points"]:
            stays_out = min(of_miners("demand", point)) == 0
            self.assertEqual(stays_out, min(closed_form(point)) < 0)
            negative[point["set"][COUNT]] += stays_out
        # The chances, from draws made outside the program, are 0.085 and above 0.999.
        self.assertAlmostEqual(negative[100], 50 * 0.085, delta=4 * math.sqrt(50 * 0.085 * 0.915))
        self.assertGreaterEqual(negative[200], 49)

    def test_min_demand_splits_identical_miners_and_forces_a_loss(self):
        pair = crowd(8, 200, "--set", "market.min_demand=9")
        self.assert_close(of_market("profit", pair), [12156, 13220], 0.5)
        self.assert_close(of_miners("demand", pair[1]), [9] * 4 + [100] * 4)
        loss = worths(pair[1])[0] * 9 / 436 - MAX_PRICE * 9
        self.assertAlmostEqual(pair[1]["miners"][0]["analytic"]["utility"], loss)
        self.assertLess(loss, 0)


class FormulaError(TrendTest):
    FILE = SCENARIOS / "formula_error.yaml"
    SHARES = (0.40, 0.05, 0.30, 0.25)

    @classmethod
    def setUpClass(cls):
        cls.study = result("run", cls.FILE)

    def stale_rates(self, index):
        """(λτ, the miner's simulated stale rate) at each delay."""
        return [
            (point["set"]["network.base_delay"] / INTERVAL, simulated["stale_rate"])
            for point in self.study["points"]
            for simulated in [point["miners"][index]["simulated"]]
        ]

    def test_the_formula_is_rejected_at_every_delay(self):
        self.assertEqual({p["validation"]["formula"]["verdict"] for p in self.study["points"]}, {"differs"})

    def test_short_delays_follow_the_first_order_rate(self):
        squares = sum(share**2 for share in self.SHARES)
        for index, share in enumerate(self.SHARES):
            for load, stale in self.stale_rates(index):
                if load <= 0.05:
                    rate = load * (1 - 2 * share + squares)
                    self.assert_covers(stale, rate, within=0.12 * rate, slack=load**2)

    def test_the_stale_rate_is_too_high_for_the_large_and_too_low_for_the_small(self):
        for (load, large), (_, small) in zip(self.stale_rates(0), self.stale_rates(1)):
            self.assert_rises([1.5 * large["high"], -math.expm1(-load), small["low"]])

    def test_the_win_rate_is_off_by_less_than_the_delay_over_the_interval(self):
        for index in range(len(self.SHARES)):
            for load, stale in self.stale_rates(index):
                for bound in ("low", "high"):
                    self.assertLess(abs(math.exp(-load) / (1 - stale[bound]) - 1), load)

    def test_many_small_miners_approach_the_closed_form(self):
        # The height grows once per delay plus one wait, so λτ / (1 + λτ) of all blocks are lost.
        # Miners with a share α lower that by a fraction of about α.
        text = """
            chain: {orphaning: longest_chain}
            miners: [{name: crowd, count: 100}]
            simulation: {blocks: 2e4}
            sweep: {network.base_delay: [6s, 60s, 600s]}
        """
        for point in result("run", text)["points"]:
            load = point["set"]["network.base_delay"] / INTERVAL
            limit = load / (1 + load)
            self.assert_covers(point["chain"]["stale_rate"], limit, within=0.1 * limit, slack=0.01 * limit)

    def test_a_miner_with_no_delay_still_loses_blocks(self):
        settings = ("--set", "miners.small.delay=0s", "--set", "network.base_delay=6s")
        small = result("run", self.FILE, *settings)["miners"][1]
        self.assertEqual(small["analytic"]["stale_rate"], 0)
        rivals = 0.40**2 + 0.30**2 + 0.25**2
        self.assert_covers(small["simulated"]["stale_rate"], 0.01 * rivals, within=5e-4, slack=0.01**2)


if __name__ == "__main__":
    unittest.main()
