"""An answer says only what is true of the miner or the race that it names."""

import csv
import json
import math
import re

from program import ProgramTest, hashrace, result

POOLS = [f"{{name: p{i}, hash_power: {5 * i}}}" for i in range(1, 21)]  # 1,050 in all
FAST_CHAIN = """
chain: {block_interval: 13s, reward: 2}
network: {base_delay: 2.5s}
miners: [{name: farm, count: 20}]
luck: {period: 30d}
simulation: {blocks: 2e5}
"""
SELFISH = """
miners: [{name: pool, hash_power: 40%, strategy: selfish}, {name: others, hash_power: rest}]
simulation: {blocks: 1e5}
"""


def crowd(*entries, pools=POOLS):
    return f"miners: [{', '.join([*pools, *entries])}]\n"


def table(scenario, *arguments, command="run"):
    return hashrace(command, "-", *arguments, input=scenario).stdout


class Crowds(ProgramTest):
    def test_a_solo_miner_is_not_averaged_with_a_pool(self):
        scenario = crowd("{name: solo, hash_power: 3e-4}") + "luck: {}"
        found = result("solve", scenario)
        blocks = 365 * 144 * 3e-4 / 1050
        self.assertIn(f"solo can expect {blocks:.4g} blocks, and has a "
                      f"{-100 * math.expm1(-blocks):.3g}% chance", found["answers"][0])
        self.assertEqual({(group["alike"], group["luck"]["chance_of_a_block"])
                          for group in found["groups"]}, {(False, None)})
        self.assertRegex(table(scenario, command="solve"), r"\nsolo +0.015")

    def test_the_miner_that_loses_money_is_named(self):
        pools = [pool.replace("}", ", cost: 9}") for pool in POOLS]
        scenario = crowd("{name: farm, hash_power: 0.5, cost: 11}", pools=pools)
        found = result("solve", scenario + "chain: {reward: 10}")
        self.assertIn(f"farm makes {-6 * 0.5 / 1050.5:.4g}: a loss", found["answers"][0])
        self.assertIn("farm", [group["name"] for group in found["groups"]])

    def test_miners_that_a_question_names_share_no_row_with_others(self):
        for entries, question in [
                (crowd("{name: farm, hash_power: 0.5}"), "double_spend: {attacker: farm}"),
                ("miners: [{name: farm}, {count: 9}]\n", "double_spend: {attacker: farm}"),
                (crowd("{name: farm, hash_power: 0.5}"),
                 "hypothesis: {stale_rate: tau, miners: [farm]}")]:
            groups = result("solve", entries + question)["groups"]
            self.assertIn(("farm", 1), [(group["name"], group["members"]) for group in groups])
        groups = result("solve", crowd("{name: farm, hash_power: 7, count: 30}")
                        + "hypothesis: {stale_rate: tau, miners: [farm]}")["groups"]
        self.assertEqual(len(groups), 16)
        self.assertEqual(sum(group["members"] for group in groups if "hypothesis" in group), 30)


class Luck(ProgramTest):
    def test_the_theory_gives_the_mean_of_a_fast_chain(self):
        # 8,444 is from a separate simulation; the first order gives 8,148.
        luck = result("solve", FAST_CHAIN)["miners"][0]["luck"]
        self.assertAlmostEqual(luck["expected_blocks"], 8444, delta=10)

    def test_the_run_replaces_a_wide_band(self):
        slow = ["--set", "network.base_delay=12s"]
        found = result("run", FAST_CHAIN, *slow)
        mean = sum(miner["luck"]["expected_blocks"] for miner in found["miners"])
        self.assertAlmostEqual(mean / (30 * 86400 / 13), 1 - found["chain"]["stale_rate"]["mean"],
                               places=4)
        solved = result("solve", FAST_CHAIN, *slow)
        self.assertIsNone(solved["miners"][0]["luck"]["expected_blocks"])

    def test_mean_pay_counts_uncles(self):
        # All blocks of the 30 days are paid 2 each, and the uncles come on top.
        found = result("run", FAST_CHAIN, "--set", "chain.uncles={}", "--set", "chain.retarget={}")
        paid = sum(miner["luck"]["simulated"]["pay"]["mean"]["mean"] for miner in found["miners"])
        chain = {name: found["chain"][name]["mean"]
                 for name in ("block_interval", "uncle_rate", "uncle_pay")}
        blocks = 30 * 86400 / chain["block_interval"]
        extra = chain["uncle_rate"] * (chain["uncle_pay"] + 1 / 32)
        self.assertAlmostEqual(paid / (2 * blocks * (1 + extra)), 1, places=6)
        self.assertIn("had a mean revenue of", found["answers"][1])

    def test_a_range_that_is_not_poisson_comes_from_the_run(self):
        found = result("run", SELFISH + "luck: {period: 30d}\nchain: {reward: 1}")
        pay = found["miners"][0]["luck"]["simulated"]["pay"]
        self.assertIn(f"pool from {pay['p5']['mean']:,.0f} to {pay['p95']['mean']:,.0f} reward",
                      found["answers"][1])


class Theories(ProgramTest):
    def test_no_rate_is_given_beyond_the_range_of_its_theory(self):
        found = result("solve", "chain: {block_interval: 13s}\nnetwork: {base_delay: 14s}\n"
                                "miners: [{hash_power: 40%}, {hash_power: rest, count: 19}]")
        self.assertIn("no rate is known here without a run", found["answers"][0])
        self.assertIsNone(found["miners"][0]["analytic"]["first_order_stale_rate"])

    def test_a_solved_answer_gives_its_band_and_its_gaps(self):
        scenario = ("chain: {block_interval: 13s, uncles: {}}\nnetwork: {base_delay: 4s}\n"
                    "miners: [{name: big, hash_power: 30%}, {hash_power: rest, count: 10}]\n")
        found = result("solve", scenario)
        gain = found["miners"][0]["theory"]["gain"]
        self.assertIn(f"the theory allows {100 * gain['low']:.4g} to {100 * gain['high']:.4g}",
                      found["answers"][0])
        self.assertIn("before any rewards for uncles", found["answers"][0])
        swept = result("solve", scenario + "sweep: {network.base_delay: [1s, 2s, 14s]}")
        self.assertIn("Some points have no such figure without a run", swept["answers"][0])

    def test_a_double_spend_says_what_a_delay_does_not_do(self):
        found = result("solve", "chain: {block_interval: 13s}\nnetwork: {base_delay: 2s}\n"
                                "miners: [{name: a, hash_power: 30%}, {hash_power: rest}]\n"
                                "double_spend: {attacker: a}")
        self.assertIn("never forks with itself", found["notes"][0])
        self.assertRegex(found["answers"][0], r"confirmations.*: at least [\d.]+ min")

    def test_a_gain_is_as_well_known_under_retargeting(self):
        # To first order a miner's gain is 2·λτ·(α − Σα²).
        miners = "miners: [{hash_power: 40%}, {hash_power: rest, count: 6}]\n"
        for rule in ("bitcoin", "asert"):
            found = result("run", miners + f"chain: {{retarget: {{algorithm: {rule}}}}}\n"
                           "network: {base_delay: 3s}\nsimulation: {blocks: 2e5}")
            self.assert_covers(found["miners"][0]["simulated"]["gain"], 2 * 0.005 * (0.4 - 0.22),
                               within=3e-4, slack=3e-5)

    def test_a_short_run_does_not_call_a_wrong_hypothesis_consistent(self):
        found = result("run", SELFISH + "hypothesis: {stale_rate: '0.004'}", "--set",
                       "simulation={blocks: 3000, replications: 2}", "--set",
                       "miners.pool.hash_power=30%", "--set", "chain.retarget.algorithm=wtema")
        self.assertRegex(" ".join(found["answers"]), "stale rate fails|too short")
        self.assertNotIn("consistent", " ".join(found["answers"]))

    def test_the_share_of_revenue_needs_no_uncles(self):
        pool = result("run", SELFISH)["miners"][0]["simulated"]
        self.assertEqual(pool["revenue_share"], pool["share"])
        found = result("run", "chain: {reward: 1, fee_per_transaction: 1}\n"
                              "network: {delay_per_transaction: 0s}\nsimulation: {blocks: 1e4}\n"
                              "miners: [{transactions: 2}, {}]")
        self.assert_covers(found["miners"][0]["simulated"]["revenue_share"], 0.75, within=0.006)


class Tables(ProgramTest):
    def test_depth_ten_is_listed(self):
        count = result("run", SELFISH)["chain"]["fork_risk"]["all"][9]["count"]
        self.assertRegex(table(SELFISH + "show: [fork_risk]"), rf"\n10 +{count:,} ")

    def test_a_short_burst_is_in_the_table_over_time(self):
        text = table("chain: {block_interval: 1s, retarget: {algorithm: lwma, window: 600}}\n"
                     "miners: [{schedule: [{at: 70min, hash_power: 10}, "
                     "{at: 80min, hash_power: 1}]}]\nsimulation: {blocks: 20000}")
        self.assertRegex(text, r"\n7\d\.\d min +10 ")

    def test_show_takes_short_names_and_says_what_is_lacking(self):
        scenario = "miners: [{}]\nshow: [long_gaps]\nsimulation: {blocks: 1000}\n"
        self.assertIn("share of long gaps is", table(scenario + "chain: {retarget: {}}"))
        self.assertIn("that needs chain.retarget", table(scenario))

    def test_a_chance_too_small_for_a_double_is_not_zero(self):
        found = result("solve", "miners: [{name: a, hash_power: 30%}, {hash_power: rest}]\n"
                                "double_spend: {attacker: a, confirmations: 5000}")
        self.assertIn("its chance is <1e-300%", " ".join(found["answers"]))

    def test_a_lopsided_interval_shows_both_ends(self):
        text = table("miners: [{name: solo, hash_power: 0.01%}, {hash_power: rest}]\n"
                     "luck: {period: 1d}\nsimulation: {blocks: 1500}")
        row = re.search(r"as simulated.*\n.*\nsolo(.*)", text).group(1)
        self.assertNotIn("±", row)
        self.assertRegex(row, r"\[\S+, \S+\]")


class Games(ProgramTest):
    def test_a_size_that_hardly_matters_is_undetermined(self):
        found = result("run", "preset: paper\nchain: {block_interval: 10s}\ngame: {tolerance: 2%}\n"
                              "miners: [{name: a, hash_power: 0.01}, {name: b, hash_power: 1, "
                              "count: 2}]\nsimulation: {blocks: 1000}")
        self.assertIn("is undetermined for a", found["answers"][0])


class Gaps(ProgramTest):
    """What an answer used to leave out, or fill with noise."""

    def test_every_named_miner_of_a_crowd_has_its_own_row(self):
        names = [f"p{i}" for i in range(1, 10)]
        question = f"hypothesis: {{stale_rate: tau, miners: [{', '.join(names)}, farm-2]}}"
        scenario = crowd("{name: farm, hash_power: 0.5, count: 30}") + question
        rows = {group["name"]: group["members"] for group in result("solve", scenario)["groups"]}
        self.assertEqual([rows.get(name) for name in [*names, "farm-2"]], [1] * 10)

    def test_the_csv_counts_deep_forks(self):
        found = json.loads(table(SELFISH, "--json", "--out", self.folder))
        row = next(csv.DictReader((self.folder / "miners.csv").read_text().splitlines()))
        deep = sum(count for depth, count in found["chain"]["fork_depths"].items()
                   if int(depth) >= 10)
        self.assertGreater(deep, 100)
        self.assertEqual(int(row["forks_depth_10"]), deep)

    def test_a_withholder_on_the_only_path_is_explained(self):
        line = """
miners: [{name: a, node: a}, {name: pool, node: p, strategy: selfish}, {name: b, node: b}]
network: {topology: {latency: 1s, links: [{from: a, to: p}, {from: p, to: b}%s]}}
simulation: {blocks: 2000}"""
        why = "reach each other only through a withholding miner"
        self.assertIn(why, " ".join(result("run", line % "")["answers"]))
        self.assertNotIn(why, " ".join(result("run", line % ", {from: a, to: b}")["answers"]))

    def test_sampled_propagation_times_have_intervals_that_cover(self):
        """On a line of n nodes, a part 1 − (1 − d/n)² of all pairs is within d hops."""
        nodes = 1500
        self.write("line.csv", "from,to,latency_ms\n"
                   + "".join(f"n{i},n{i + 1},1\n" for i in range(nodes - 1)))
        path = self.write("s.yaml", f"miners: [{{count: {nodes}}}]\n"
                          "sweep: {seed: {from: 1, to: 20, step: 1}}\n"
                          "network: {topology: {file: line.csv, draws: 1}}")
        times = [point["network"]["propagation"]["intervals"]
                 for point in result("solve", path)["points"]]
        for name, part in [("median", 0.5), ("p90", 0.9)]:
            exact = nodes * (1 - math.sqrt(1 - part)) / 1000
            covered = sum(each[name]["low"] <= exact <= each[name]["high"] for each in times)
            self.assertGreaterEqual(covered, 15)  # four standard errors below 19
            self.assertLess(max(each[name]["high"] - each[name]["low"] for each in times),
                            0.25 * exact)

    def test_rules_that_tie_for_the_steadiest_are_named(self):
        found = result("run", """
miners: [{}, {hop: {join_below: 1.3, leave_above: 1.3}}]
simulation: {blocks: 5000, replications: 8}
sweep: {chain.retarget.algorithm: [bitcoin, asert, wtema]}""")
        self.assertRegex(found["answers"][0], "steadiest at (asert|wtema).* least steady at bitcoin"
                                              ".* tie with the steadiest: (asert|wtema)\\.")
        self.assertEqual(sum("steadiest" in answer for answer in found["answers"]), 1)

    def test_a_tiny_miner_is_not_told_to_expect_nothing(self):
        found = result("run", """
miners: [{name: solo, hash_power: 1e-6}, {count: 5, hash_power: 1}]
network: {base_delay: 30min}
luck: {}
simulation: {blocks: 2000}""")
        self.assertIsNone(found["miners"][0]["luck"]["expected_blocks"])
        self.assertRegex(found["answers"][0], "^No theory gives the luck of solo")

    def test_rounding_is_not_shown_as_an_error_and_headings_are_whole(self):
        lone = table("miners: [{name: a}]\nmarket: {}\ngame: {tolerance: 2%}\n"
                     "preset: paper\nsimulation: {blocks: 2000}", "--all")
        self.assertNotRegex(lone, r"e-1[3-9]|of 1 moves")
        self.assertNotIn("…", lone + table(SELFISH + "chain: {retarget: {}}", "--all"))


FAST_MARKET = """
chain: {block_interval: 2s, orphaning: longest_chain}
network: {delay_per_transaction: 5ms}
miners: [{name: small, transactions: 100}, {name: medium, transactions: 200},
         {name: large, transactions: 300}]
market: {pricing: fixed, price: 100, model: forks}
simulation: {blocks: 2e4}
"""


class Expectations(ProgramTest):
    def medium(self, scenario):
        """Its cell in the column `expected`, and its JSON."""
        cell = re.search(r"\nmedium +200 +\S+ +\S+ +(\S+)", table(scenario, command="solve"))[1]
        return cell, result("solve", scenario)["miners"][1]

    def test_a_miner_expects_what_the_second_order_gives(self):
        cell, miner = self.medium(FAST_MARKET)
        self.assertAlmostEqual(float(cell), 731, delta=1)
        self.assertAlmostEqual(float(cell), miner["theory"]["utility"]["value"], delta=0.01)
        self.assertIsNone(miner["analytic"]["first_order_utility"])

    def test_with_retargeting_it_expects_its_share_of_the_accepted_blocks(self):
        scenario = FAST_MARKET.replace("2s,", "2s, retarget: {},")
        cell, miner = self.medium(scenario)
        each_block = 14000 * miner["theory"]["share"]["value"] - 100 * miner["demand"]
        # Bitcoin's rule keeps the chain a thousandth slower than its target.
        self.assertAlmostEqual(float(cell), each_block, delta=7)
        ran = result("run", scenario)["miners"][1]
        self.assert_covers(ran["simulated"]["utility"], each_block, within=400, slack=7 + 14000 * (
            miner["theory"]["share"]["high"] - miner["theory"]["share"]["value"]))

    def test_format_1_expects_the_first_order_within_its_range(self):
        old = FAST_MARKET + "format: 1"
        cell, miner = self.medium(old.replace("2s,", "20s,"))
        self.assertAlmostEqual(float(cell), miner["analytic"]["first_order_utility"], delta=0.1)
        self.assertEqual(self.medium(old)[0], "-")

    def test_nothing_is_expected_of_the_theory_beyond_its_range(self):
        self.assertEqual(self.medium(FAST_MARKET.replace("2s,", "0.9s,"))[0], "-")


DOMINANT = """
network: {base_delay: 9min}
miners: [{name: small, hash_power: 20%}, {name: large, hash_power: 80%}]
simulation: {blocks: 2e4}
"""


class Bands(ProgramTest):
    def test_a_gain_s_band_is_no_wider_than_the_rival_s_allows(self):
        small, large = (each["theory"]["gain"] for each in result("solve", DOMINANT)["miners"])
        self.assertAlmostEqual(small["high"] - small["value"], 0.2958, places=3)
        for own, other in [("value", "value"), ("low", "high"), ("high", "low")]:
            self.assertAlmostEqual(large[own], -small[other] / 4)

    def test_the_same_holds_for_rows_of_several_miners(self):
        crowded = DOMINANT.replace("80%", "10%, count: 8")
        small, large = (each["theory"]["gain"] for each in result("solve", crowded)["groups"])
        self.assertLess(large["low"], large["high"])
        self.assertAlmostEqual(large["low"], -small["high"] / 4)
        self.assertAlmostEqual(large["high"], -small["low"] / 4)


HOPPING = """
miners: [{name: steady, hash_power: 1}, {name: hopper, hash_power: 1, hop: {}}]
simulation: {blocks: 2000}
sweep: {chain.retarget.algorithm: [asert, lwma]}
"""


def words(scenario, *arguments, **options):
    """All that is printed, on one line."""
    return " ".join(table(scenario, *arguments, **options).split())


class MovingPower(ProgramTest):
    def test_a_gain_is_of_the_work_share(self):
        single = HOPPING.replace("sweep: {chain.retarget.algorithm: [asert, lwma]}",
                                 "chain: {retarget: {algorithm: lwma}}")
        for scenario in HOPPING, single:
            printed = words(scenario, "--all")
            self.assertRegex(printed, r"\] of the work share .*, % of the work share")
            self.assertNotRegex(printed, "(of the|against the|exceeds its) hash share")


def verdict(scenario, *arguments):
    return next(each for each in result("run", scenario, *arguments)["answers"]
                if each.startswith("Verdict"))


class Verdicts(ProgramTest):
    RULES = """
miners: [{name: a, hash_power: 1}, {name: b, hash_power: 3}]
simulation: {blocks: 2e4}
sweep: {chain.retarget.algorithm: [asert, lwma]}
"""

    def test_a_sweep_says_how_many_points_it_tested(self):
        more = self.RULES.replace("lwma", "lwma, wtema, digishield") + "network: {base_delay: 30s}"
        self.assertRegex(verdict(more), r"^Verdict: agrees .*\(tested at 2 of the 4 points\)\. .*"
                         r"steady difficulty.* This concerns lwma and digishield\.$")
        printed = words(self.RULES, "--all")
        self.assertIn("There was no such test at 1 of the 2 points.", printed)
        self.assertNotIn("All 1", printed)

    def test_a_reason_that_holds_at_every_point_names_none(self):
        self.assertEqual(verdict(HOPPING), "Verdict: none. No theory applies here: every theory "
                         "needs fixed hash shares.")

    def test_a_partial_test_says_what_it_left_out(self):
        uncles = """
chain: {uncles: {}}
network: {base_delay: 1min}
miners: [{name: farm}, {name: others, hash_power: 9}]
simulation: {blocks: 1e5}"""
        self.assertRegex(verdict(uncles), "can be tested.*Uncles and their rewards are not tested")
        self.assertRegex(verdict(DOMINANT), "can be tested. The test would have missed .* For 1 of")
        self.assertIn("in the part that can be tested", words(DOMINANT, command="validate"))

    def test_the_verdict_is_printed_once(self):
        self.assertEqual(words(DOMINANT, "--all").count("Verdict:"), 1)

    def test_a_hypothesis_is_named_whether_it_holds_or_fails(self):
        for formula, outcome in [("lambda * tau", "differs from"),
                                 ("lambda * tau * (1 - 2 * alpha + sum_alpha2)", "agrees with")]:
            self.assertEqual(verdict("miners: [{count: 2, delay: 3}]\nsimulation: {blocks: 5e4}\n"
                                     f"hypothesis: {{stale_rate: {formula}}}"),
                             f"Verdict: {outcome} your hypothesis; agrees with the theory of real "
                             "forks.")

    def test_with_no_delay_it_claims_nothing_of_forks_or_of_an_attack(self):
        self.assertEqual(verdict("""
miners: [{name: thief, hash_power: 55%}, {name: honest, hash_power: rest}]
double_spend: {attacker: thief, attempts: 1000}
simulation: {blocks: 2000}"""),
                         "Verdict: agrees with each miner's expected share of the blocks in honest "
                         "mining, where no fork can occur. The double spend itself is not tested.")

    def test_the_rates_that_would_be_caught_are_given_as_rates(self):
        line = verdict("chain: {orphaning: window}\nminers: [{count: 2, delay: 10}]\n"
                       "simulation: {blocks: 1e5}")
        value, low, high = map(float, re.search(
            r"the formula gives (\S+)%\. .* caught a rate below (\S+)% or above (\S+)%",
            line).groups())
        self.assertTrue(0.95 * value < low < value < high < 1.05 * value, line)
        self.assertNotIn("theory", line)


class Wording(ProgramTest):
    def test_nakamoto_s_column_says_what_it_ignores(self):
        thief = """
miners: [{name: thief, hash_power: 30%}, {name: honest, hash_power: rest}]
double_spend: {attacker: thief, head_start: 0, give_up: 5}
"""
        for more in "", "sweep: {network.base_delay: [0, 30s]}", "show: [double_spend.success]":
            printed = words(thief + more, command="solve")
            self.assertEqual(printed.count(" Nakamoto "), printed.count(
                "Nakamoto's approximation ignores delays, head_start and give_up."))
            self.assertIn(" Nakamoto ", printed)

    def test_a_figure_has_the_decimals_of_its_margin_and_that_has_two_digits_at_most(self):
        pools = "miners: [{hash_power: 3}, {hash_power: 2.4}, {}]\nnetwork: {base_delay: 1min}\n"
        swept = pools + """hypothesis: {stale_rate: lambda * tau * (1 - 2 * alpha + sum_alpha2)}
simulation: {blocks: 2e4}
sweep: {network.base_delay: [1s, 2s, 3s, 4s]}"""
        for printed in table(pools, "--all", command="solve"), table(swept), table(DOMINANT):
            pairs = re.findall(r"-?\d+\.?(\d*) ± (\d+)\.?(\d*)", printed)
            self.assertTrue(pairs)
            for decimals, whole, of_margin in pairs:
                self.assertEqual(len(decimals), len(of_margin), printed)
                self.assertLess(int(whole + of_margin), 100, printed)

    def test_a_provider_sets_no_fixed_price_and_a_loss_is_no_gain(self):
        market = FAST_MARKET.replace("2s,", "20s,")
        printed = words(market + "deviations: {factors: [0.5, 2]}")
        self.assertRegex(printed, r"In the closest case, '\w+' loses [\d.]+ \[[\d.]+, [\d.]+\]")
        printed = words("""
chain: {block_interval: 20s, orphaning: longest_chain}
miners: [{name: a, transactions: 100}, {name: b, transactions: 100}]
market: {pricing: fixed, price: 100}
game: {tolerance: 5%, blocks: 2e4}
simulation: {blocks: 2000}""", "--all")
        self.assertRegex(printed, r"The paper's formula gives \S+ at the same prices")
        self.assertIn(" for a and b.", printed)
        self.assertNotRegex(printed, "sets its prices|a theory's prices|its like")

    def test_counts_of_one_and_two(self):
        self.assertIn("fails for both miners", words(DOMINANT + "hypothesis: {stale_rate: 0.9}"))
        notes = result("solve", FAST_MARKET.replace("2s,", "1s,"))["notes"]
        self.assertIn("up to 100% of the block interval, and these are up to 150%", "".join(notes))

    def test_blocks_that_differ_only_in_delay_are_fast_and_slow(self):
        self.assertIn("a fast block can overtake a slow one", result("solve", """
network: {topology: {kind: ring, nodes: 4, latency: 1s}}
miners: [{delay: 1}, {delay: 5}]""")["theory"]["reason"])

    def test_the_help_and_the_features_tell_the_present(self):
        self.assertIn("against the theory that fits", hashrace("--help").stdout.splitlines()[0])
        self.assertIn("under market.model: paper, miners buy as at a fixed difficulty",
                      " ".join(hashrace("features").stdout.split()))
