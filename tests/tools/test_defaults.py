"""A real chain with no default changed gives the right number, or is told what to write."""

import csv
import io
import math

from program import ProgramTest, hashrace, result

POOLS = """
network: {base_delay: 10s}
miners:
  - {name: large, hash_power: 45%}
  - {name: small, hash_power: 5%}
  - {name: other, hash_power: rest, count: 5}
"""
FULL_BLOCKS = "miners: [{name: pool, count: 10, transactions: 3000}]\n"
THIEF = "double_spend: {attacker: thief}\nsimulation: {blocks: 100}\n"
PAPERS_MINERS = "miners: [{transactions: 100}, {transactions: 200}, {transactions: 300}]\n"


def rows(scenario, *arguments):
    return list(csv.DictReader(io.StringIO(hashrace("run", "-", "--csv", *arguments,
                                                    input=scenario).stdout)))


def settings(*texts):
    return [word for text in texts for word in ("--set", text)]


class Defaults(ProgramTest):
    def assert_refused(self, scenario, *words, changes=()):
        error = hashrace("solve", "-", *settings(*changes), input=scenario, status=2).stderr
        for word in words:
            self.assertIn(word, error)


class StaleRule(Defaults):
    def test_real_nodes_favour_the_large_miner(self):
        found = result("run", POOLS)
        large, small = (miner["simulated"]["stale_rate"] for miner in found["miners"][:2])
        self.assert_covers(large, 0.00578, within=0.0002, slack=0.00001)
        self.assert_covers(small, 0.01885, within=0.0008, slack=0.00003)
        self.assertIn("a delay of 10 s and the longest-chain rule", found["answers"][0])

    def test_a_lone_miner_loses_nothing(self):
        found = result(
            "run", "network: {base_delay: 1min}\nminers: [{name: a}]\nsimulation: {blocks: 1000}")
        self.assertEqual(found["chain"]["won"], found["chain"]["found"])

    def test_all_points_of_a_sweep_have_one_rule(self):
        for start in ("", "preset: paper"):
            points = result("run", start + POOLS + "sweep: {chain.uncles: [null, {}]}",
                            *settings("simulation.blocks=2e5"))["points"]
            for point in points:
                self.assert_covers(point["chain"]["stale_rate"], 0.0122, within=0.0004,
                                   slack=0.00005)

    def test_the_papers_preset_has_the_papers_model(self):
        found = result("solve", "preset: paper\n" + FULL_BLOCKS)
        self.assertAlmostEqual(found["theory"]["stale_rate"]["value"], 1 - math.exp(-15 / 600))
        self.assertAlmostEqual(found["miners"][0]["analytic"]["utility"],
                               7000 * math.exp(-15 / 600))
        own = result("solve", "preset: paper\nchain: {orphaning: longest_chain}\n" + FULL_BLOCKS)
        self.assertEqual(own["theory"]["name"], "forks")

    def test_every_answer_states_its_rule_and_delay(self):
        for scenario, words in [
                (PAPERS_MINERS + "market: {}",
                 "delays of 500 ms to 1.5 s and the paper's rule for stale blocks"),
                ("miners: [{name: thief}, {count: 9}]\n" + THIEF,
                 "no delay and the longest-chain rule"),
                (POOLS + "show: [verdict]", "a delay of 10 s and the longest-chain rule")]:
            found = result("run", scenario, *settings("simulation.blocks=100"))
            self.assertIn(words, " ".join(found["answers"]))

    def test_validate_tests_the_theory_that_fits(self):
        hashrace("validate", "-", input=POOLS)
        hashrace("validate", "-", "--against", "formula", input=POOLS, status=1)
        validation = result("run", POOLS)["validation"]
        self.assertEqual([validation["verdict"], validation["theory"]["verdict"],
                          validation["formula"]["verdict"]],
                         ["agrees", "agrees", "differs"])
        self.assertEqual({(row["verdict"], row["formula_verdict"]) for row in rows(POOLS)},
                         {("agrees", "differs")})


class Blocks(Defaults):
    def test_transactions_need_their_delay(self):
        scenario = "network: {base_delay: 1s}\n" + FULL_BLOCKS
        self.assert_refused(scenario, "network.delay_per_transaction: missing", "0s")
        found = result("run", scenario, *settings("network.delay_per_transaction=0s"))
        self.assert_covers(found["chain"]["stale_rate"], 0.9 / 600, within=0.00006)
        graph = "network: {topology: {kind: ring, latency: 100ms}}\n" + FULL_BLOCKS
        self.assert_refused(graph, "network.delay_per_transaction: missing")
        self.assert_refused(
            "miners: [{name: a}, {name: b}]\nsweep: {miners.a.transactions: [0, 1]}",
            "network.delay_per_transaction: missing")

    def test_limited_bandwidth_needs_a_size(self):
        for links in ("regions: internet-2019", "bandwidth: 10Mbit/s"):
            self.assert_refused("miners: [{count: 4}]\n"
                                f"network: {{topology: {{kind: random, nodes: 20, {links}}}}}",
                                "network.block_bytes.base: missing")

    def test_compact_blocks_need_transactions(self):
        self.assert_refused("""
network: {block_bytes: {base: 1MB}, topology: {kind: ring, latency: 100ms, bandwidth: 10Mbit/s}}
miners: [{count: 4}]
sweep: {network.relay.compact: [null, {}]}""", "network.relay.compact", "give miners some")

    def test_links_need_a_latency(self):
        self.assert_refused("network: {topology: {kind: ring}}\nminers: [{count: 4}]",
                            "latency: missing")
        self.assert_refused("""
network: {topology: {links: [{from: a, to: b, latency: 1s}, {from: b, to: c}]}}
miners: [{name: a}, {name: b}, {name: c}]""", "latency: missing", "1 of 2 links")

    def test_a_latency_replaces_coordinates_that_would_leave_it_unused(self):
        self.write("g.dot",
                   "graph { a [latitude=0, longitude=0]; b [latitude=0, longitude=1]; a -- b }")
        path = self.write("s.yaml", "network: {topology: {file: g.dot, latency: 1s}}\n"
                                    "miners: [{name: a}, {name: b}]")
        self.assertEqual(result("solve", path)["miners"][0]["delay"], 1)
        by_distance = result("solve", path, *settings("network.topology.latency=null"))
        self.assertAlmostEqual(by_distance["miners"][0]["delay"], 111.2 / 200_000, places=6)


class Pay(Defaults):
    FARM = """
miners:
  - {name: farm, hash_power: 10%, transactions: 3000, delay: 1s, cost: 4}
  - {name: others, hash_power: rest, count: 9, transactions: 3000, delay: 1s}
"""

    def test_transactions_pay_nothing_unless_a_fee_is_given(self):
        farm = result("run", "chain: {reward: 3.125}" + self.FARM)["miners"][0]
        self.assert_covers(farm["simulated"]["profit_per_hour"],
                           0.6 * (3.125 * (1 - 0.9 / 600) - 4), within=0.01)

    def test_a_cost_or_a_fee_needs_the_reward(self):
        self.assert_refused(self.FARM, "chain.reward: missing", "cost")
        self.assert_refused("chain: {fee_per_transaction: 1e-5}" + POOLS, "chain.reward: missing",
                            "fees")
        self.assert_refused("chain: {fee_halving: 100}" + POOLS,
                            "chain.fee_per_transaction: missing")

    def test_the_formula_gives_no_pay_that_it_knows_nothing_of(self):
        scenario = "chain: {reward: 2}\nsimulation: {blocks: 1000}" + self.FARM
        for change in ("chain.retarget={algorithm: monero}", "chain.uncles={}",
                       "miners.farm.strategy=selfish"):
            farm = rows(scenario, *settings(change))[0]
            self.assertNotEqual(farm["profit_per_hour"], "")
            for name in ("profit_per_hour", "revenue_per_hour", "utility"):
                self.assertEqual(farm["analytic_" + name], "", change)
        self.assertEqual(rows(scenario)[0]["analytic_profit_per_hour"], "")
        exact = rows(scenario, *settings("chain.orphaning=window"))[0]["analytic_profit_per_hour"]
        self.assertAlmostEqual(float(exact), 0.6 * (2 * math.exp(-1 / 600) - 4))

    def test_luck_has_a_poisson_range_only_where_that_holds(self):
        scenario = POOLS + "luck: {period: 1d}"
        for change, has_range in [("chain.retarget={}", [False, True]),
                                  ("chain.uncles={}", [False, False]),
                                  ("seed=1", [True, True])]:
            miners = result("solve", scenario, *settings(change))["miners"][:2]
            self.assertEqual([miner["luck"]["pay"]["p5"] is not None for miner in miners],
                             has_range, change)


class Markets(Defaults):
    def test_the_papers_bounds_may_not_decide_unasked(self):
        rich = ("chain: {reward: 300000}\nmarket: {}\n"
                "miners: [{transactions: 100}, {transactions: 3000}]")
        self.assert_refused(rich, "market.max_demand")
        # Two miners buy a·b ÷ (a + b) ÷ p in all, where a and b are what their blocks are worth.
        a, b = 302_000 * math.exp(-0.5 / 600), 360_000 * math.exp(-15 / 600)
        lifted = result("solve", rich, *settings("market.max_demand=1e6"))
        self.assertAlmostEqual(lifted["market"]["profit"], a * b / (a + b) * (1 - 0.6 / 100),
                               places=3)
        self.assertAlmostEqual(result("solve", "preset: paper\n" + rich)["market"]["profit"],
                               200 * 99.4)
        self.assert_refused(
            "chain: {reward: 3.125, fee_per_transaction: 2e-5}\nmarket: {}\n" + FULL_BLOCKS,
            "market.min_demand")

    def test_miners_plan_for_the_race_that_is_played(self):
        scenario = "chain: {block_interval: 10s, retarget: {}}\nmarket: {}\n" + PAPERS_MINERS
        found = result("solve", scenario)
        for miner, demand in zip(found["miners"],
                                 [20.5, 34.4, 43.5]):  # from a separate simulation of the game
            self.assertAlmostEqual(miner["demand"], demand, delta=0.15)
        self.assertEqual(result("solve", "preset: paper\n" + scenario)["market"]["model"], "paper")
        for change in ("chain.uncles={}", "miners.0.strategy=selfish"):
            self.assert_refused(scenario, "market.model", "game: {}", "model: paper",
                                changes=[change])
        each = result("solve", scenario, "--set", "market.pricing=discriminatory")["market"]
        self.assertTrue(each["equilibrium_found"])
        self.assertGreater(each["profit"], found["market"]["profit"])


class Shares(Defaults):
    def test_shares_that_do_not_make_a_whole_are_refused(self):
        for thief, honest, tried in [("10%", "90%", "45%"), (0.1, 0.9, 0.45), (10, 90, 45)]:
            scenario = (f"miners: [{{name: thief, hash_power: {thief}}}, "
                        f"{{hash_power: {honest}}}]\n" + THIEF)
            hashrace("solve", "-", input=scenario)
            self.assert_refused(
                scenario + f"sweep: {{miners.thief.hash_power: [{thief}, {tried}]}}", "rest")
            self.assert_refused(scenario, "33.33% of the power in place of 45%",
                                changes=[f"miners.thief.hash_power={tried}"])
        found = result("solve",
                       "miners: [{name: thief, hash_power: 45%}, {hash_power: rest}]\n" + THIEF)
        self.assertEqual(found["double_spend"]["confirmations_needed"], 539)

    def test_weights_and_rounded_shares_are_taken(self):
        for powers in (["33.3%"] * 3, [0.333] * 3, [7, 7, 7]):
            found = result("solve",
                           "miners:\n" + "".join(f"- hash_power: {power}\n" for power in powers))
            self.assertAlmostEqual(found["miners"][0]["hash_share"], 1 / 3)

    def test_a_missing_power_beside_a_fraction_is_refused(self):
        self.assert_refused("miners: [{hash_power: 0.4, strategy: selfish}, {name: others}]",
                            "miners.others.hash_power: missing", "rest")

    def test_the_rest_absorbs_a_scheduled_share(self):
        scenario = """
miners:
  - {name: pool, hash_power: 10%, schedule: [{at: 1min, hash_power: 51%}]}
  - {name: others, hash_power: rest}
simulation: {blocks: 1e4}"""
        found = result("run", scenario)
        self.assert_covers(found["miners"][0]["simulated"]["share"], 0.51, within=0.007)
        self.assert_covers(found["chain"]["block_interval"], 600, within=9)
        self.assertEqual(found["simulation"]["warmup"], 0)
        self.assert_refused(scenario, "miners.pool.schedule", "36.17%",
                            changes=["miners.others.hash_power=90%"])


class WarmUp(Defaults):
    def test_short_replications_give_a_withholders_long_run(self):
        scenario = """
miners: [{name: pool, hash_power: 45%, strategy: selfish, gamma: 0.5}, {hash_power: rest}]
simulation: {blocks: 300, replications: 4000}"""
        self.assert_covers(result("run", scenario)["miners"][0]["simulated"]["share"], 0.6806,
                           within=0.008)
        cold = result("run", scenario, *settings("simulation.warmup=0"))
        self.assertLess(cold["miners"][0]["simulated"]["share"]["high"], 0.6806 - 0.008)

    def test_the_end_of_a_short_replication_cuts_no_fork_short(self):
        found = result("run", """
miners:
  - {name: pool, hash_power: 35%, strategy: stubborn, lead: true, gamma: 0.5}
  - {hash_power: rest}
simulation: {blocks: 10, replications: 20000}""")["miners"][0]
        self.assert_covers(found["simulated"]["share"], found["theory"]["share"]["value"],
                           within=0.012)

    def test_a_withholder_makes_the_long_runs_profit_and_is_told_of_its_early_loss(self):
        found = result("run", """
chain: {reward: 10000, retarget: {}}
miners:
  - {name: pool, hash_power: 35%, strategy: selfish, gamma: 0.5, cost: 10000}
  - {hash_power: rest}
simulation: {blocks: 1e4, replications: 200}""")
        # Eyal and Sirer's share, and the part of all blocks that is accepted.
        q, gamma = 0.35, 0.5
        share = (q * (1 - q)**2 * (4 * q + gamma * (1 - 2 * q)) - q**3) / (
            1 - q * (1 + (2 - q) * q))
        accepted = (1 - q * (1 + (2 - q) * q)) / (1 - 4 * q**2 + 2 * q**3)
        pool = found["miners"][0]["simulated"]
        self.assert_covers(pool["profit_per_hour"], 60_000 * (share * 2014 / 2016 - q), within=250)
        self.assert_covers(pool["revenue_per_hour_before_retarget"], 60_000 * share * accepted,
                           within=400)
        self.assertIn("before the first retarget", " ".join(found["answers"]))

    def test_a_slow_difficulty_rule_is_measured_once_warm(self):
        scenario = """
chain: {block_interval: 13s, retarget: {algorithm: asert}}
network: {base_delay: 1s}
miners: [{count: 10}]
simulation: {blocks: 2e5}"""
        self.assertEqual(result("solve", scenario)["scenario"]["chain"]["retarget"]["half_life"],
                         288 * 13)
        found = result("run", scenario, *settings("chain.retarget.half_life=2d"))
        self.assert_covers(found["chain"]["difficulty_spread"],
                           math.sqrt(math.log(2) / 2 * 13 / 172_800), within=0.002)

    def test_a_memory_far_longer_than_the_run_is_refused(self):
        self.assert_refused("miners: [{hash_power: 49.99%, strategy: selfish}, {hash_power: rest}]",
                            "simulation.warmup: missing", "or 0 to study the start")


class Ties(Defaults):
    def test_an_optimal_miner_plans_for_the_ties_of_its_graph(self):
        """Every honest block passes the hub, so in a tie only its finder, 1 of 4, extends it."""
        links = ", ".join(f"{{from: hub, to: m-{number}, latency: 10ms}}" for number in range(1, 5))
        hub = result("run", f"""
network: {{topology: {{links: [{links}]}}}}
miners: [{{name: hub, hash_power: 30%, strategy: optimal}}, {{name: m, count: 4, hash_power: rest}}]
simulation: {{blocks: 1e5}}""")["miners"][0]
        self.assertAlmostEqual(hub["policy"]["gamma"], 0.75, delta=0.04)
        best = result("solve", "miners: [{hash_power: 30%, strategy: optimal, gamma: 0.75}, "
                               "{hash_power: rest}]")
        self.assertGreater(hub["simulated"]["gain"]["low"],
                           best["miners"][0]["theory"]["gain"]["value"] - 0.01)
        self.assertGreater(hub["simulated"]["gain"]["low"], 0.25)


class Notes(Defaults):
    def test_notes_reach_the_csv(self):
        for row in rows(POOLS + "simulation: {blocks: 100, difficulty: 5}"):
            self.assertIn("simulation.difficulty: has no effect", row["notes"])
        self.assertEqual(rows(POOLS + "simulation: {blocks: 100}")[0]["notes"], "")

    def test_a_run_that_shows_no_spread_gives_no_interval(self):
        found = result("run", "miners: [{strategy: selfish}, {count: 2}]\n"
                              "simulation: {blocks: 150, replications: 1}")
        share = found["miners"][0]["simulated"]["share"]
        self.assertEqual((share["low"], share["high"], found["simulation"]["intervals"]),
                         (0, 1, False))
        self.assertEqual(found["validation"]["verdict"], "inconclusive")
