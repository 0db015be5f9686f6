"""Steadiness, cost, the effort of an attack and luck, as the program takes and shows them."""

import csv
import json
import statistics
from itertools import pairwise

from program import ProgramTest, hashrace, result

SOLO = "miners: [{name: me, hash_power: 200 TH/s}, {name: all, hash_power: 800 EH/s}]\n"
ALL_AT_ONCE = """
chain: {reward: 1e4, uncles: {}}
network: {topology: {kind: ring, latency: 20s}}
miners: [{name: t, hash_power: 3, cost: 9000}, {count: 7, cost: 11000}]
double_spend: {attacker: t, confirmations: 2, give_up: 4, attempts: 4000}
luck: {period: 2h}
simulation: {blocks: 500, replications: 4}
"""


def answer(scenario, *arguments, command="run"):
    """The first paragraph after the title, on one line."""
    text = hashrace(command, "-", *arguments, input=scenario).stdout
    return " ".join(text.split("\n\n")[1].split())


class Steadiness(ProgramTest):
    def test_its_figures_are_those_of_the_trace(self):
        for rule in ["{every: 20}", "{algorithm: digishield}", "{algorithm: wtema, half_life: 1h}"]:
            with self.subTest(rule):
                chain = result("run", f"""
chain: {{retarget: {rule}}}
network: {{base_delay: 90s}}
miners: [{{count: 3}}, {{strategy: selfish}}]
simulation: {{blocks: 3000, warmup: 100, replications: 1}}
""", "--trace", self.folder / "t")["chain"]
                blocks = list(map(json.loads, (self.folder / "t").read_text().splitlines()))
                self.assertEqual(blocks[0]["difficulty"], 1)
                of_children = {}
                for block in blocks:
                    self.assertEqual(of_children.setdefault(block["parent"], block["difficulty"]),
                                     block["difficulty"])
                steps = [(new["time"] - old["time"], new["difficulty"])
                         for old, new in pairwise(block for block in blocks if block["won"])
                         if "warmup" not in new]
                gaps, levels = zip(*steps)
                for name, value in [
                    ("mean_wait", sum(gap * gap for gap in gaps) / 2 / sum(gaps)),
                    ("long_gaps", statistics.fmean(gap > 3600 for gap in gaps)),
                    ("difficulty_spread", statistics.pstdev(levels) / statistics.fmean(levels)),
                ]:
                    self.assertGreater(value, 0)
                    self.assertAlmostEqual(chain[name]["mean"] / value, 1, places=9)

    def test_it_leads_a_sweep_over_rules(self):
        scenario = ("miners: [{hop: {}, cost: 1}, {}]\nchain: {reward: 1e4}\n"
                    "simulation: {blocks: 500, warmup: 0}\n")
        for axis in ["chain.retarget.algorithm: [digishield, wtema]",
                     "chain.retarget: [{}, {algorithm: asert}]"]:
            self.assertRegex(answer(f"{scenario}sweep: {{{axis}}}"),
                             "^By the mean wait for a block, the chain is steadiest")

    def test_verify_checks_a_block_s_difficulty(self):
        hashrace("run", "-", "--trace", self.folder / "t", input="""
chain: {retarget: {algorithm: wtema}}
miners: [{}]
simulation: {work: sha256, difficulty: 300, blocks: 9, warmup: 0, replications: 1}""")
        blocks = list(map(json.loads, (self.folder / "t").read_text().splitlines()))
        self.assertEqual(blocks[0]["retarget_half_life"], 240 * 600)
        blocks[5]["difficulty"] *= 1.001
        said = hashrace("verify", "-", input="\n".join(map(json.dumps, blocks)), status=1).stdout
        self.assertIn("its difficulty is", said)

    def test_a_half_life_that_is_too_short_is_refused(self):
        said = hashrace("solve", "-", status=2, input="miners: [{}]\nchain: {retarget: "
                        "{algorithm: wtema, half_life: 240}}").stderr
        self.assertIn(":2: chain.retarget.half_life: is below twice", said)


class Cost(ProgramTest):
    def test_the_answer_says_who_it_pays(self):
        said = answer("miners: [{name: a, cost: 12000}, {name: b, cost: 5000}]\n"
                      "chain: {reward: 1e4}", command="solve")
        self.assertIn("a makes -6,000 reward units per hour: a loss; b makes 15,000: it pays", said)

    def test_it_gives_no_profit_where_no_theory_does(self):
        scenario = "miners: [{cost: 9000}, {hash_power: 9}]\nnetwork: {base_delay: 60s}\nchain: "
        for keys in ["uncles: {}", "retarget: {algorithm: digishield}"]:
            text = hashrace("solve", "-", input=f"{scenario}{{reward: 1e4, {keys}}}").stdout
            self.assertIn("No theory gives a profit here", text)
            self.assertNotIn("Profit per hour", text)

    def test_the_answer_says_where_the_length_of_the_run_decides_it(self):
        self.assertIn("In the long run, by the theory, miner-1 makes 7,", answer("""
miners: [{hash_power: 40%, cost: 1e4, strategy: selfish, gamma: 0.5}, {hash_power: rest}]
chain: {reward: 1e4, retarget: {}}
simulation: {blocks: 4000, warmup: 0}"""))
        self.assertRegex(answer("""
miners: [{cost: 1, schedule: [{at: 10d, hash_power: 0}]}, {}]
chain: {reward: 1e4}
simulation: {blocks: 2880}"""), r"the mean over a race of [\d,]+ blocks")

    def test_a_column_of_costs_is_read(self):
        self.write("m.csv", "name,hash_power,cost\na,1,9000\nb,1,\n")
        path = self.write("m.yaml", "miners: {file: m.csv}\nchain: {reward: 1e4}")
        miner = result("solve", path)["miners"][0]
        self.assertAlmostEqual(miner["theory"]["profit_per_hour"]["value"], 3000)


class Attack(ProgramTest):
    def test_a_majority_learns_how_long_and_how_much(self):
        scenario = """
miners: [{name: t, hash_power: 60%, cost: 100}, {hash_power: rest}]
double_spend: {attacker: t, confirmations: 10}
chain: {reward: 1e4}
simulation: {blocks: 100}"""
        self.assertRegex(answer(scenario), r"takes 4\.6\d+ h .* 16\.\d+ .* which cost 16\d\d")
        self.assertIn("With no delay, a success takes 4.61 h", answer(scenario, command="solve"))
        endless = result("run", scenario, "--set", "miners.t.hash_power=30%")["double_spend"]
        self.assertEqual([endless["work"], endless["cost"]], [None, None])
        swept = answer(scenario, "--set", "sweep.miners.t.cost=[1, 2]", command="solve")
        self.assertIn("attempt runs from 16.6 reward units at cost = 1, to 33.2", swept)


class Luck(ProgramTest):
    def test_a_solo_miner_is_pointed_to_its_odds_and_gets_them_first(self):
        self.assertIn("add 'luck: {period: 365d}'", hashrace("solve", "-", input=SOLO).stderr)
        self.assertRegex(answer(SOLO + "luck: {}\nsimulation: {blocks: 1000}"),
                         r"^In 365 days, me can expect 0\.01314 blocks, and has a 1\.305% chance"
                         r".* spans 0 such periods")

    def test_a_precision_can_watch_it(self):
        found = result("run", """
miners: [{name: a, hash_power: 1}, {hash_power: 99}]
luck: {period: 1d}
simulation: {blocks: 2000, precision: 3%, precision_of: miners.a.luck.chance_of_a_block}""")
        self.assertEqual(found["simulation"]["stopped_by"], "precision")
        self.assert_covers(found["miners"][0]["luck"]["simulated"]["chance_of_a_block"], 0.76307,
                           within=0.05)


class Together(ProgramTest):
    def test_threads_resuming_and_the_resolved_scenario_give_the_same(self):
        whole = result("run", ALL_AT_ONCE, "--threads", 1, "--out", self.folder)
        self.assertEqual(result("run", ALL_AT_ONCE, "--threads", 3), whole)
        self.assertEqual(result("run", ALL_AT_ONCE, "--out", self.folder, "--resume"), whole)
        self.assertEqual(result("run", json.dumps(whole["scenario"])), whole)
        row = next(csv.DictReader((self.folder / "miners.csv").read_text().splitlines()))
        miner = whole["miners"][0]
        luck = miner["luck"]
        for column, value in [
            ("double_spend_cost", whole["double_spend"]["cost"]["mean"]),
            ("uncle_rate_low", miner["simulated"]["uncle_rate"]["low"]),
            ("luck_chance_of_a_block", luck["chance_of_a_block"]),
            ("luck_simulated_chance_of_a_block", luck["simulated"]["chance_of_a_block"]["mean"]),
        ]:
            self.assertEqual(float(row[column]), value)
        self.assertEqual((row["luck_pay_p95"], luck["pay"]["p95"]), ("", None))  # for the uncles
        text = hashrace("run", "-", "--all", input=ALL_AT_ONCE).stdout
        self.assertLessEqual(max(map(len, text.splitlines())), 80)
