"""The game's answers, against a plain event-by-event race, the paper's closed form and real forks.

The race's values came from repeated best responses, each checked by a scan of the whole range. Its
demands are known to their last digit unless said, and its sizes to about 2%.
"""

import math

from program import ProgramTest, result

TRIO = """
preset: paper
chain: {block_interval: 10s}
market: {pricing: fixed, price: 100}
miners: [{transactions: 100}, {transactions: 200}, {transactions: 300}]
game: {}
simulation: {blocks: 1000}
"""
POOLS = """
preset: paper
chain: {block_interval: 10s, fee_halving: 500}
miners: [{hash_power: 40}, {hash_power: 30}, {hash_power: 20}, {hash_power: 10}]
game: {max_transactions: 20000}
simulation: {blocks: 1000}
"""
ADAPTED = "chain.retarget={}"
QUICK = "game.blocks=4e6"


def played(scenario, *settings, command="run"):
    return result(command, scenario, *[word for each in settings for word in ("--set", each)])


def column(found, name):
    return [miner[name] for miner in found["miners"]]


def theory(found, choice, name):
    return [entry[choice][name] for entry in found["game"]["choices"]]


class Equilibria(ProgramTest):
    def assert_near(self, values, expected, part, slack=0.0):
        self.assertEqual(len(values), len(expected))
        for value, each in zip(values, expected):
            self.assertAlmostEqual(value, each, delta=part * each + slack, msg=values)

    def assert_settled(self, found):
        self.assertTrue(found["game"]["found"])
        self.assertEqual(found["validation"]["equilibrium"]["verdict"], "holds")
        self.assertLessEqual(found["game"]["regret"]["high"],
                             found["scenario"]["game"]["tolerance"])

    def test_demands(self):
        # The search stops at a standard error of 0.25%. At 4 s the smallest is known to ±0.3.
        for settings, race, paper, forks, slack in [
            ([], [19.2, 31.9, 40.9], [22.4, 28.4, 32.8], [19.2, 31.9, 40.9], 0.05),
            ([ADAPTED], [20.5, 34.4, 43.5], [22.4, 28.4, 32.8], [20.5, 34.4, 43.5], 0.05),
            (["chain.block_interval=4"], [12.0, 34.5, 44.5], [23.0, 24.4, 24.8],
             [12.5, 34.2, 44.2], 0.5),
            (["chain.block_interval=2"], [0.01, 41.7, 51.1], [22.4, 19.1, 14.5],
             [0.01, 41.1, 49.8], 0.05),
        ]:
            with self.subTest(settings):
                found = played(TRIO, *settings)
                self.assert_settled(found)
                self.assert_near(column(found, "demand"), race, 0.01, slack)
                self.assert_near(theory(found, "demand", "paper"), paper, 0, 0.05)
                self.assert_near(theory(found, "demand", "forks"), forks, 0, 0.06)
                self.assertEqual([entry["stays_out"] for entry in found["game"]["choices"]],
                                 [demand == 0.01 for demand in race])

    def test_sizes_with_falling_fees(self):
        for settings, race in [([], [1665, 1300, 1020, 810]), ([ADAPTED], [2550, 1410, 940, 640])]:
            with self.subTest(settings):
                found = played(POOLS, *settings)
                self.assert_settled(found)
                self.assert_near(column(found, "transactions"), race, 0.03)
                self.assertEqual(theory(found, "transactions", "paper"), [578] * 4)
                self.assertEqual(found["game"]["at_limit"], [])

    def test_a_constant_fee_does_not_bound_the_block(self):
        found = played(POOLS, "chain.fee_halving=null", QUICK)
        self.assertTrue(found["game"]["found"])
        self.assertEqual(found["game"]["at_limit"], ["miner-1", "miner-2"])
        self.assertEqual(theory(found, "transactions", "paper"), [1500] * 4)
        self.assertIn("the limit, game.max_transactions, is no optimum", found["answers"][0])
        self.assertNotRegex(found["answers"][0], r"20,000(?! \(limit\))")
        equal = played(POOLS, "chain.fee_halving=null", "miners=[{count: 4}]")
        self.assert_settled(equal)
        self.assertEqual(column(equal, "transactions"), [20000] * 4)

    def test_of_three_alike_that_choose_both_one_leaves(self):
        found = played(TRIO, "miners=[{count: 3}]", "chain.fee_halving=500", QUICK,
                       "game.choose=[demand, transactions]")
        self.assertTrue(found["game"]["found"])
        out, second, first = sorted(column(found, "demand"))
        self.assertEqual(out, 0.01)
        self.assertAlmostEqual(first, second, delta=0.05 * first)
        self.assertGreater(second, 40)

    def test_the_window_rule_gives_the_paper_s_closed_form(self):
        window = "chain.orphaning=window"
        values = [(1e4 + 20 * size) * math.exp(-0.0005 * size) for size in (100, 200, 300)]
        total = 2 / sum(100 / value for value in values)
        demands = [total - total**2 * 100 / value for value in values]
        found = played(TRIO, window)
        self.assert_settled(found)
        self.assert_near(column(found, "demand"), demands, 0.01)
        # Where its own utility has fallen by a thousandth of its income.
        for entry, value, own in zip(found["game"]["choices"], values, demands):
            for end in (entry["demand"]["low"], entry["demand"]["high"]):
                loss = value * (own / total - end / (end + total - own)) - 100 * (own - end)
                self.assertAlmostEqual(loss / (value * own / total), 0.001, delta=0.0005)
        sizes = played(POOLS, window, QUICK)
        self.assertTrue(sizes["game"]["found"])
        self.assert_near(column(sizes, "transactions"), [578] * 4, 0.03)

    def test_the_window_rule_gives_the_paper_s_prices(self):
        for pricing, profit in [("uniform", 8361.7), ("discriminatory", 8417)]:
            found = played(TRIO, "chain.orphaning=window", f"market={{pricing: {pricing}}}",
                           "game.blocks=1e7")
            self.assertTrue(found["game"]["found"])
            self.assert_covers(found["game"]["provider"]["profit"], profit, within=35, slack=1)

    def test_the_interval_of_the_profit_covers(self):
        points = played(TRIO, "chain.orphaning=window", "game={tolerance: 2%, blocks: 1e5}",
                        "sweep={seed: {from: 1, to: 100, step: 1}}")["points"]
        profits = [point["game"]["provider"]["profit"] for point in points]
        # Four standard errors below 95 in 100.
        self.assertGreaterEqual(sum(each["low"] < 8361.7 < each["high"] for each in profits), 87)
        spread = math.sqrt(sum((each["mean"] - 8361.7)**2 for each in profits) / 100)
        self.assertLess(sum(each["high"] - each["mean"] for each in profits) / 100, 4 * spread)

    def test_short_delays_give_the_market_of_real_forks(self):
        for interval in (10, 60):
            for pricing in ("uniform", "discriminatory"):
                with self.subTest(interval=interval, pricing=pricing):
                    settings = [f"chain.block_interval={interval}",
                                f"market={{pricing: {pricing}}}"]
                    found = played(TRIO, *settings, QUICK)
                    forks = played(TRIO, *settings, "market.model=forks", command="solve")
                    self.assertTrue(found["game"]["found"])
                    self.assert_near([found["market"]["profit"]], [forks["market"]["profit"]],
                                     0.005)
                    self.assert_near(column(found, "price"), column(forks, "price"), 0.03)
                    self.assert_near(column(found, "demand"), column(forks, "demand"), 0.06)

    def test_beside_a_selfish_miner(self):
        # With no delay and an adapted difficulty, Eyal and Sirer's share gives every payoff.
        def share(alpha):
            return ((alpha * (1 - alpha)**2 * 4 * alpha - alpha**3)
                    / (1 - alpha * (1 + (2 - alpha) * alpha)))

        def utilities(pool, own, others):
            total = pool + own + others
            taken = share(pool / total)
            return 1e4 * taken - 60 * pool, 1e4 * (1 - taken) * own / (own + others) - 100 * own

        found = played(TRIO, ADAPTED, QUICK, "market.max_demand=25", "miners=[{count: 4},"
                       " {strategy: selfish, price: 60}]")
        self.assertTrue(found["game"]["found"])
        own, *others, pool = column(found, "demand")
        here = utilities(pool, own, sum(others))
        for step in range(1, 251):
            self.assertLess(utilities(step / 10, own, sum(others))[0], here[0] + 2)
            self.assertLess(utilities(pool, step / 10, sum(others))[1], here[1] + 2)

    def test_on_a_graph_and_with_uncles_deviations_find_no_gain(self):
        # They test the answer with other draws and other code, and refute the paper's.
        for setting in ["network.topology={kind: ring, latency: 200ms}", "chain.uncles={}"]:
            with self.subTest(setting):
                tried = [setting, "deviations={factors: [0.8, 1.25]}", "simulation.blocks=3e4"]
                found = played(TRIO, *tried, "game.tolerance=0.3%", "deviations.tolerance=0.3%")
                self.assert_settled(found)
                self.assertEqual([curve["best_factor"] for curve in found["deviations"]], [1, 1, 1])
                paper = played(TRIO, *tried, "game=null", "chain.orphaning=longest_chain")
                self.assertEqual(paper["validation"]["equilibrium"]["verdict"], "fails")
