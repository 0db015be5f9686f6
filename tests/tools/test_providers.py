"""Competing providers, budgets and welfare."""

import csv
import io
import json
import math

from program import ProgramTest, hashrace, result

TRIO = """
preset: paper
miners: [{name: a, transactions: 100}, {name: b, transactions: 200}, {name: c, transactions: 300}]
market: {min_demand: 0}
"""
PAIR = "[{name: p, cost_rate: 0.05}, {name: q, cost_rate: 0.06}]"
FOG = "[{name: fog, cost_rate: 0.05, capacity: 50}, {name: cloud, cost_rate: 0.04, lag: 30s}]"
PAYS = [12e3, 14e3, 16e3]
VALUES = [pay * math.exp(-delay / 600) for pay, delay in zip(PAYS, [0.5, 1, 1.5])]
# What three miners spend in all, where no bound holds one.
SPENT = 2 / sum(1 / value for value in VALUES)


def words(providers, settings):
    settings = [f"market.providers={providers}", *settings] if providers else settings
    return [word for each in settings for word in ["--set", each]]


def solve(providers, *settings):
    return result("solve", TRIO, *words(providers, settings))


def run(providers, *settings):
    return result("run", TRIO, *words(providers, settings))


def printed(providers, *settings):
    text = hashrace("solve", "-", "--all", *words(providers, settings), input=TRIO).stdout
    return " ".join(text.split())


def column(found, field):
    return [each[field] for each in found["market"]["providers"]]


class Providers(ProgramTest):
    def assert_all(self, values, expected, delta):
        self.assertEqual(len(values), len(expected))
        for value, each in zip(values, expected):
            self.assertAlmostEqual(value, each, delta=delta)

    def refusal(self, providers, *settings):
        return hashrace("solve", "-", *words(providers, settings), input=TRIO, status=2).stderr

    def test_the_reference_equilibria(self):
        three = "[{cost_rate: 0.05}, {cost_rate: 0.06}, {cost_rate: 0.07}]"
        for providers, more, prices, sold, profits, demands, welfare in [
                (PAIR, [], [66, 66], [75.958, 63.298], [2734.5, 1898.9],
                 [32.510, 47.683, 59.063], 9796.6),
                (three, [], [54] * 3, [75.645, 56.734, 37.823], [1815.5, 1021.2, 453.9],
                 [39.734, 58.279, 72.188], 8453.8),
                (FOG, [], [68.101, 64.780], [50, 89.315], [1905.1, 3642.3],
                 [31.507, 46.212, 57.240], 10710.5),
                (PAIR, ["miners.c.budget=2500"], [66, 66], [69.249, 57.708], [2493.0, 1731.2],
                 [38.234, 50.845, 37.879], 9815.2)]:
            found = solve(providers, *more)
            self.assert_all(column(found, "price"), prices, 1e-3)
            self.assert_all(column(found, "sold"), sold, 1e-3)
            self.assert_all(column(found, "profit"), profits, 0.06)
            self.assert_all([miner["demand"] for miner in found["miners"]], demands, 1e-3)
            self.assertAlmostEqual(found["market"]["welfare"], welfare, delta=0.06)
            self.assertEqual(found["market"]["competition"]["equilibria"], "one")

    def test_one_provider_is_the_papers(self):
        for more in [[], ["market.pricing=discriminatory"],
                     ["chain.orphaning=longest_chain", "market.model=forks"]]:
            paper, listed = solve(None, *more), solve("[{cost_rate: 0.001}]", *more)
            self.assertEqual(listed["miners"], paper["miners"])
            self.assertAlmostEqual(column(listed, "profit")[0], paper["market"]["profit"])
        ample = solve("[{cost_rate: 0.001, capacity: 1000}]")
        self.assertEqual(ample["miners"], solve(None)["miners"])

    def test_in_price_the_cheapest_useful_unit_takes_all_at_the_next_cost(self):
        found = solve("[{cost_rate: 0.05, lag: 300s}, {cost_rate: 0.06}]",
                      "market.competition=price", "market.max_demand=1000")
        price = 30 * math.exp(0.5)
        self.assert_all(column(found, "sold"), [0, SPENT / price], 1e-9)
        self.assertAlmostEqual(found["market"]["profit"], (price - 36) * SPENT / price)

    def test_the_answer_says_where_the_cap_or_the_capacities_decide(self):
        capped = solve("[{cost_rate: 0.12}, {cost_rate: 0.13}]")
        self.assertIn("many equilibria at the same price", capped["answers"][0])
        self.assert_all(column(capped, "share"), [28 / 50, 22 / 50], 1e-9)
        short = run("[{cost_rate: 0.05, capacity: 20}, {cost_rate: 0.06, capacity: 30}]",
                    "deviations={}", "simulation.blocks=1e5")
        self.assertAlmostEqual(short["market"]["competition"]["clearing_price"], SPENT / 50, 5)
        self.assertIn("Capacity falls short", " ".join(short["answers"]))
        self.assertEqual(short["validation"]["equilibrium"]["verdict"], "holds")

    def test_equilibria_at_a_kink_are_found_with_an_uneven_split(self):
        # Each was checked by brute force. The first is where a budget just pays for max_demand.
        for miners, bounds, providers, price in [
                ("[{transactions: 2000, budget: 3500}, {transactions: 100}, {}]", (35, 40),
                 "[{cost_rate: 0.01, count: 2}, {cost_rate: 0, lag: 10s}, {cost_rate: 0.08}]",
                 87.5),
                ("[{transactions: 100}, {transactions: 300, budget: 3000}, {transactions: 2000},"
                 " {transactions: 100, budget: 2000}]", (20, 1000),
                 "[{cost_rate: 0.08, lag: 10s}, {cost_rate: 0.03, capacity: 90, lag: 10s},"
                 " {cost_rate: 0, capacity: 90, lag: 10s}]", 63.88)]:
            market = solve(providers, f"miners={miners}", f"market.min_demand={bounds[0]}",
                           f"market.max_demand={bounds[1]}")["market"]
            self.assertAlmostEqual(market["mean_price"], price, delta=0.02)
            self.assertNotEqual(market["competition"]["equilibria"], "none")

    def test_free_units_are_given_away_in_price(self):
        market = solve("[{cost_rate: 0, count: 2}]", "market.competition=price")["market"]
        self.assertEqual((market["mean_price"], market["total_demand"]), (0, 300))

    def test_miners_who_know_real_forks_allow_for_waste_at_a_fixed_difficulty(self):
        found = solve("[{cost_rate: 0.05, lag: 60s}]", "market.model=forks",
                      "network.delay_per_transaction=0s")
        spent = 2 / sum(1 / pay for pay in PAYS) * 600 / 660
        self.assertAlmostEqual(found["market"]["total_demand"], spent / 100, 6)
        demands = [f"miners.{each['name']}.demand={each['demand']}" for each in found["miners"]]
        given = solve("[{cost_rate: 0.05, lag: 60s}]", "network.delay_per_transaction=0s",
                      "market.pricing=fixed", "market.price=100", *demands)
        self.assertLess(given["market"]["fork_regret"], 1e-9)

    def test_the_regret_says_where_it_takes_the_demand_curve_as_given(self):
        forks = "market.model=forks"
        for more, says in [([forks], True), ([], False), ([forks, "chain.retarget={}"], False),
                           ([forks, "market.providers.fog.lag=30s"], False)]:
            text = printed(FOG, *more)
            self.assertIn("could gain by moving alone", text)
            self.assertEqual("takes the miners' demand curve as given" in text, says, more)

    def test_ranges_follow_the_swept_key(self):
        # m providers with a cost of 30 charge 30 m / (m - 1).
        for counts in ["[2, 3]", "[3, 2]"]:
            text = printed("[{name: p, cost_rate: 0.05}]", "market.max_demand=1e4",
                           f"sweep={{market.providers.p.count: {counts}}}")
            self.assertRegex(text, "price runs from 60 [a-z ]+ = 2, down to 45 at providers = 3")
            self.assertRegex(text, r"demand runs from [\w. ]+ = 2, to [\w. ]+ = 3")
            self.assertRegex(text, "providers price demand profit welfare . (60|45).000 ")

    def test_useful_units_are_explained_beside_the_sales(self):
        self.assertIn("more units are sold than the useful ones", printed(FOG))
        self.assertIn("every unit is useful", printed(PAIR))

    def test_real_forks_change_the_demand_but_not_the_price(self):
        found = run(PAIR, "chain={block_interval: 10s, orphaning: longest_chain}",
                    "market.model=forks", "market.max_demand=1e4", "deviations={}",
                    "simulation.blocks=2e5")
        self.assert_all(column(found, "price"), [1.1, 1.1], 1e-5)
        self.assertEqual(found["validation"]["equilibrium"]["verdict"], "holds")
        self.assert_covers(found["chain"]["earned_welfare"], found["market"]["welfare"],
                           within=40, slack=15)

    def test_each_block_has_the_lag_of_a_provider_drawn_by_its_sales(self):
        work = ["simulation={work: sha256, difficulty: 200, blocks: 4000}"]
        for more, within in [([], 3e-4), (work, 6e-3)]:
            found = run(FOG, "network.delay_per_transaction=0s", *more)
            fog, cloud = column(found, "sold")
            near, lag = fog / (fog + cloud), 30 / 600
            # After each accepted block only the fog works, until its next block or the lag's end.
            alone = (1 - math.exp(-near * lag)) / near
            lost = (1 - near) * alone / (alone + math.exp(-near * lag))
            self.assertAlmostEqual(found["theory"]["lag_loss"]["value"], lost, 12)
            self.assert_covers(found["chain"]["lag_loss"], lost, within=within,
                               slack=2e-3 if more else 0)
            self.assertAlmostEqual(found["analytic"]["first_order_stale_rate"], (1 - near) * lag)
            self.assertAlmostEqual(found["market"]["wasted_work"],
                                   (1 - near) * (1 - math.exp(-lag)))
            self.assertEqual(found["validation"]["waste"]["verdict"], "agrees")

    def test_a_miners_own_lag_adds_to_its_providers(self):
        found = run("[{cost_rate: 0.05, lag: 20s}]", "network.delay_per_transaction=0s",
                    "miners.*.lag=40s", "simulation.blocks=2e5")
        self.assert_covers(found["chain"]["stale_rate"], 60 / 660, within=1e-3)
        self.assertNotIn("waste", found["validation"])

    def test_an_adapted_difficulty_pays_what_the_market_expects(self):
        found = run(FOG, "chain.retarget={}", "network.delay_per_transaction=0s")
        pay = sum(pay * each["hash_share"] for pay, each in zip(PAYS, found["miners"]))
        # Bitcoin's rule makes 2,014 blocks in the time that it means for 2,016.
        self.assert_covers(found["chain"]["earned_welfare"],
                           found["market"]["welfare"] - pay * 2 / 2016, within=3)

    def test_a_game_over_sizes_keeps_the_providers_sales(self):
        found = run(FOG, "game={choose: [transactions], tolerance: 20%, blocks: 2000}",
                    "simulation.blocks=1000")
        self.assert_all(column(found, "sold"), [50, 89.315], 1e-3)
        self.assertAlmostEqual(found["market"]["profit"], 1905.1 + 3642.3, delta=0.1)

    def test_the_csv_has_each_providers_sales_where_it_is_listed(self):
        printed = hashrace("solve", "-", "--csv", "--set",
                           f"sweep.market.providers=[{PAIR}, {FOG}]", input=TRIO).stdout
        rows = list(csv.DictReader(io.StringIO(printed)))
        self.assertAlmostEqual(float(rows[0]["provider_q_sold"]), 63.298, 3)
        self.assertEqual((rows[0]["provider_fog_sold"], rows[-1]["provider_fog_sold"]), ("", "50"))

    def test_a_result_with_lag_can_be_written_again(self):
        for _ in range(2):
            hashrace("solve", "-", *words(FOG, []), "--out", self.folder, input=TRIO)
        self.assertIn(",lag,", (self.folder / "miners.csv").read_text())

    def test_what_cannot_be_solved_is_refused_with_a_remedy(self):
        for providers, more, said in [
                (PAIR, ["market.pricing=discriminatory"], "remove market.pricing"),
                (PAIR, ["game={}"], "choose only transactions"),
                (FOG, ["market.competition=price"], "'competition: quantity'"),
                (FOG, ["chain.orphaning=window"], "write longest_chain"),
                (FOG, ["double_spend.attacker=a"], "give all providers the same"),
                (PAIR, ["market.max_price=20"], "none would sell"),
                (PAIR, ["market.cost_rate=1"], "no cost_rate of its own"),
                ("[{name: p}, {name: p}]", [], "already taken"),
                ("[{count: 2}]", ["preset=null"], "their costs decide the price"),
                (None, ["miners.a.budget=50", "market.min_demand=1"], "is below 100")]:
            self.assertIn(said, self.refusal(providers, *more))

    def test_find_says_what_a_count_really_reaches(self):
        found = solve("[{name: p, cost_rate: 0.05}]", "market.max_demand=1e4",
                      "find={key: market.providers.p.count, between: [2, 10], "
                      "where: market.mean_price, equals: 42}")
        # m providers with a cost of 30 charge 30 m / (m - 1).
        self.assertRegex(found["answers"][0], "first reaches or passes 42 .* when the number of "
                                              "providers called p is 4. It is 40 ")

    def test_find_reaches_one_providers_figures(self):
        # At costs c and d, Cournot gives the second a share of c / (c + d).
        found = solve(PAIR, "find={key: market.providers.q.cost_rate, between: [0.01, 0.09], "
                            "where: market.providers.q.share, equals: 40%}")
        self.assertAlmostEqual(found["find"]["value"]["mean"], 0.075, delta=1e-4)
        self.assertIn("share of q reaches 40% when the cost c of q is", found["answers"][0])
        for field, target in [("profit", 3200), ("price", 63)]:
            found = run(FOG, "simulation.blocks=100",
                        "find={key: market.providers.cloud.lag, between: [0s, 4min], "
                        f"where: market.providers.cloud.{field}, equals: {target}}}")
            self.assertAlmostEqual(column(found, field)[1], target, delta=target / 1000)
            self.assertIn("when the lag of cloud is", found["answers"][0])
        found = solve(FOG, "find={key: market.providers.fog.capacity, between: [10, 50], "
                           "where: market.providers.fog.sold, equals: 33}")
        self.assertAlmostEqual(found["find"]["value"]["mean"], 33, delta=0.01)

    def test_an_unknown_figure_lists_all_that_there_are(self):
        seek = "find={key: market.max_price, between: [50, 90], equals: 1, where: %s}"
        text = self.refusal(FOG, seek % "nothing")
        self.assertIn("market.welfare", text)
        self.assertIn("market.provider_share", text)
        self.assertIn("did you mean 'share'", self.refusal(FOG, seek % "market.providers.fog.shar"))

    def test_a_star_reaches_every_provider(self):
        swept = solve(PAIR, "sweep={market.providers.*.cost_rate: [0.04, 0.05]}")
        self.assert_all([each["market"]["mean_price"] for each in swept["points"]], [48, 60], 1e-3)
        self.assertEqual(result("solve", json.dumps(swept["scenario"])), swept)
        self.assertIn("is also set by market.providers.*.lag",
                      self.refusal(PAIR, "sweep={market.providers.*.lag: [1s, 2s]}",
                                   "market.providers.q.lag=5s"))

    def test_a_point_without_a_market_is_not_said_to_need_a_run(self):
        answer = solve(None, "sweep={market: [null, {}]}")["answers"][0]
        self.assertIn("Some points have no such figure.", answer)

    def test_a_lag_of_one_interval_is_singular(self):
        notes = " ".join(solve("[{name: p, lag: 10min}]")["notes"])
        self.assertIn("lags by 1 block interval.", notes)
        self.assertIn("Miners will earn less than they expect.", notes)


class Budgets(ProgramTest):
    def test_welfare_is_the_pay_of_the_blocks_less_the_cost_of_their_hashes(self):
        for more in [["market.pricing=discriminatory"], ["miners.c.budget=2000"]]:
            found = run(None, *more)
            pay = sum(value * miner["hash_share"] for value, miner in zip(VALUES, found["miners"]))
            welfare = pay - 0.6 * found["market"]["total_demand"]
            self.assertAlmostEqual(found["market"]["welfare"], welfare)
            self.assert_covers(found["chain"]["earned_welfare"], welfare, within=3)

    def test_a_budget_holds_under_every_pricing_and_model(self):
        for pricing in ["uniform", "discriminatory"]:
            for model in ["paper", "forks"]:
                miner = solve(None, f"market.pricing={pricing}", f"market.model={model}",
                              "chain.orphaning=longest_chain", "miners.c.budget=2000")["miners"][2]
                self.assertAlmostEqual(miner["price"] * miner["demand"], 2000, 5)

    def test_a_game_finds_the_others_best_answers_to_a_budget(self):
        found = run(None, "market={pricing: fixed, price: 100}", "miners.c.budget=2500",
                    "network.delay_per_transaction=0s", "game.tolerance=1%",
                    "simulation.blocks=1000")
        # With c held at 25, a and b each buy S − 100·S²/value, where S is the total.
        bend = 100 / 12000 + 100 / 14000
        total = (1 + math.sqrt(1 + 4 * bend * 25)) / (2 * bend)
        a, _, c = (each["demand"] for each in found["game"]["choices"])
        self.assertEqual((c["value"], c["held_by"]), (25, "miners.budget"))
        self.assertAlmostEqual(a["value"], total - total ** 2 / 120, delta=0.3)
        self.assertAlmostEqual(
            found["market"]["welfare"],
            sum(pay * miner["hash_share"] for pay, miner in zip(PAYS, found["miners"]))
            - 0.6 * found["market"]["total_demand"])
