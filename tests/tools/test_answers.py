"""A run opens with its answer, which says what it assumes, and then the table that shows it."""

import csv
import math
import re

from program import ProgramTest, hashrace, result

SPEND = """
miners: [{name: thief, hash_power: 30%}, {name: rest, hash_power: 70%}]
double_spend: {attacker: thief, confirmations: 6, attempts: 20000}
simulation: {blocks: 2000}
"""
UNCLES = """
chain: {uncles: {}}
miners: [{name: pool, hash_power: 20%, strategy: selfish, gamma: 0.5}, {hash_power: 80%}]
simulation: {blocks: 2e4}
"""
FORK_RATES = "(?i)time between (forks|them)|mean time between"
RENTED = """
chain: {block_interval: 13s}
network: {base_delay: 1s}
miners:
  - {name: renter, hash_power: 0, strategy: selfish,
     schedule: [{at: 1h, hash_power: 3}, {at: 13h, hash_power: 0}]}
  - {name: pool, count: 5, hash_power: 0.5}
simulation: {blocks: 2e4}
"""
FORKS = "miners: [{name: a, delay: 30}, {name: b, delay: 60}]\nsimulation: {blocks: 2e4}\n"
WINDOW = FORKS + "preset: paper\n"


def text(scenario, *arguments, command="run"):
    return hashrace(command, "-", *arguments, input=scenario).stdout


def opening(scenario, *arguments, **options):
    """The paragraph under the title, on one line, and the block after it."""
    _, answer, table, *_ = text(scenario, *arguments, **options).split("\n\n")
    return " ".join(answer.split()), table


def row(table, label):
    return next(re.split(r"\s{2,}", line) for line in table.splitlines() if line.startswith(label))


class Answers(ProgramTest):
    def assert_says(self, sentence, pattern, expected, within):
        self.assertRegex(sentence, pattern)
        self.assertAlmostEqual(float(re.search(pattern, sentence)[1]), expected, delta=within)

    def test_a_double_spend_opens_with_the_confirmations_and_their_time(self):
        answer, table = opening(SPEND)
        # Rosenfeld's closed form gives 32, and ten minutes each make 5.3 hours.
        self.assertRegex(answer,
                         r"never giving up\) below 0.1%, wait for 32 confirmations: about 5\.[34]")
        self.assertTrue(table.startswith("The chance of a double spend"))
        self.assertIn(result("run", SPEND)["answers"][0], answer)

    def test_giving_up_is_stated_and_so_is_the_answer_without_it(self):
        answer, _ = opening(SPEND, "--set", "double_spend.give_up=2")
        self.assertRegex(answer, r"giving up once it needs 2 blocks\).*wait for 23 "
                         r".*never gives up, that takes 32")

    def test_a_sweep_of_double_spends_gives_each_wait(self):
        _, table = opening(SPEND + "sweep: {chain.block_interval: [15s, 1h]}", command="solve")
        self.assertEqual(row(table, "15 s")[1:3], ["32", "8 min"])
        self.assertEqual(row(table, "60 min")[1:3], ["32", "32 h"])

    def test_csv_has_the_verdict_on_a_double_spend(self):
        hashrace("run", "-", "--out", self.folder, input=SPEND)
        verdicts = {line.get("double_spend_verdict") for path in self.folder.glob("*.csv")
                    for line in csv.DictReader(path.read_text().splitlines())}
        self.assertEqual(verdicts - {None}, {"agrees"})

    def test_revenue_leads_where_there_are_uncles(self):
        answer, table = opening(UNCLES)
        self.assert_says(answer,
                         r"^With rewards for uncles, pool gets ([\d.]+)% .* revenue for 20%",
                         20, 0.3)
        self.assertTrue(table.startswith("Revenue share"))

    def test_show_overrides_what_leads_and_changes_no_number(self):
        answer, table = opening(UNCLES + "show: [withholding]")
        self.assertRegex(answer, "^With the selfish strategy.*a smaller share than honest")
        self.assertTrue(table.startswith("Gain"))
        self.assertEqual(result("run", UNCLES + "show: [withholding]")["miners"],
                         result("run", UNCLES)["miners"])
        self.assertIn("This result has no market to show:", text(WINDOW + "show: [market]"))
        told = hashrace("run", "-", input=WINDOW + "show: [verdicts]", status=2).stderr
        self.assertRegex(told, r"(?s):4:.*show.*verdict")

    def test_moving_power_is_given_as_a_share_of_all_hashes(self):
        answer, _ = opening("""
chain: {retarget: {}}
miners:
  - {name: pool, hash_power: 35 EH/s, strategy: selfish, gamma: 1}
  - {name: others, hash_power: 65 EH/s, schedule: [{at: 1h, hash_power: 165 EH/s}]}
simulation: {blocks: 5000, warmup: 500}""")
        self.assert_says(answer, r"for ([\d.]+)% of all hashes spent", 100 * 35 / 200, 0.01)

    def test_a_rented_attack_has_its_share_and_no_rate_for_its_one_fork(self):
        # For 12 hours it finds 3/2.5 blocks in each 13 s.
        self.assert_says(opening(RENTED)[0], r"for ([\d.]+)% of all hashes spent",
                         12 * 3600 / 13 * 1.2 / 200, 0.05)
        self.assertNotRegex(text(RENTED, "--all"), FORK_RATES)
        steady = text(FORKS, "--all")
        self.assertRegex(steady, FORK_RATES)

    def test_extremes_over_time_have_intervals_and_noise_is_none_of_them(self):
        """When the rent ends, the chain stalls until the pools have caught up."""
        run = result("run", RENTED)
        paces = [step["block_interval"] for step in run["chain"]["course"]["steps"]]
        known = [pace for pace in paces if pace and (pace["high"] or math.inf) < 3 * pace["low"]]
        self.assertGreater(max(pace["mean"] for pace in paces if pace), 400)
        answer = next(each for each in run["answers"] if each.startswith("Over time"))
        figure = r"([\d.]+) s \[([\d.]+), ([\d.]+)\]"
        quoted = re.search(f"interval runs from {figure} to {figure}", answer).groups()
        extremes = [pick(known, key=lambda pace: pace["mean"]) for pick in (min, max)]
        for ours, theirs in zip(quoted, [pace[end] for pace in extremes
                                         for end in ("mean", "low", "high")]):
            self.assertAlmostEqual(float(ours), theirs, delta=0.01 * theirs)
        self.assertIn("leaving out steps of time that noise swamps", answer)
        self.assertRegex(row(text(RENTED, "--all"), "15.5 h")[3], r"^over \d+$")
        table = text(RENTED + "show: [course]\nsweep: {seed: [1, 2]}").split("\n\n")[2]
        self.assertAlmostEqual(float(row(table, "1 ")[4].split()[0]), extremes[1]["mean"], delta=1)
        self.assertIn("noise swamps are left out", table)

    def test_extremes_over_time_say_where_there_is_no_interval_or_only_noise(self):
        hopping = "chain: {retarget: {algorithm: lwma}}\nminers: [{}, {hop: {}}]\nsimulation: "
        self.assertRegex(opening(hopping + "{blocks: 2e4}")[0],
                         r"difficulty runs from [\d.]+ \[.*?\] to [\d.]+ \[.*?\] times the first")
        self.assertRegex(opening(hopping + "{blocks: 2e4, replications: 1}")[0],
                         r"runs from [\d.]+ \(no interval\) to [\d.]+ \(no interval\) .* "
                         r"usually [\d.]+ min \(no interval\)")
        self.assertIn("block interval is too noisy to quote",
                      opening(hopping + "{blocks: 100, replications: 1}")[0])

    def test_a_verdict_says_whether_it_is_partial(self):
        forks = "miners: [{count: 2, delay: 10}]\nsimulation: {blocks: 2e4}\nchain: "
        for chain, partial in [("{orphaning: longest_chain}", False), ("{uncles: {}}", True)]:
            run = result("run", forks + chain)
            self.assertIs(run["validation"]["theory"]["partial"], partial)
            self.assertEqual("in the part that can be tested" in run["answers"][-1], partial)

    def test_a_sweep_is_partial_if_any_point_is(self):
        swept = "chain: {orphaning: longest_chain}\nminers: [{}, {}]\n"
        swept += "simulation: {blocks: 2e4}\nsweep: {network.base_delay: [10, 480]}"
        run = result("run", swept)
        self.assertEqual([point["validation"]["theory"]["partial"] for point in run["points"]],
                         [False, True])
        self.assertRegex(run["answers"][-1], "base_delay=480: The test would have missed")
        self.assertIs(run["validation"]["theory"]["partial"], True)
        self.assertIn("in the part that can be tested", run["answers"][-1])
        table = text(swept, "--all").split("The verdict at each point")[1]
        self.assertEqual([row(table, label)[1] for label in ["8 min", "10 s"]],
                         ["agrees as far as tested", "agrees"])

    def test_revenue_is_given_under_rules_that_have_no_first_retarget(self):
        table = text("""
chain: {reward: 1}
miners: [{name: pool, hash_power: 40%, strategy: selfish}, {name: others, hash_power: rest}]
simulation: {blocks: 2e4, warmup: 0, replications: 4}
sweep: {chain.retarget.algorithm: [bitcoin, monero, asert]}""").split("pool: revenue")[1]
        for rule, revenue in [("monero", 2.86), ("asert", 3.05)]:
            self.assertAlmostEqual(float(row(table, rule)[1].split()[0]), revenue, delta=0.12)

    def test_each_utility_says_whose_it_is(self):
        whole = text("""
chain: {block_interval: 10s, orphaning: longest_chain}
miners: [{transactions: 100}, {transactions: 200}, {name: large, transactions: 300}]
market: {pricing: uniform, model: paper}
deviations: {miners: [large]}
simulation: {blocks: 2e4}""", "--all")
        blocks = whole.split("\n\n")
        self.assertIn("utility: as it expected", next(each for each in blocks if "2124.3" in each))
        tried = next(block for block in blocks if block.startswith("If only large"))
        self.assertIn("utility in the race", tried)
        self.assertAlmostEqual(float(row(tried, "1 ")[2].split()[0]), 2603, delta=60)

    def test_the_course_over_time_can_lead_and_swept_maps_have_names(self):
        answer, table = opening("""
miners: [{name: base, hash_power: 1}, {name: h, hash_power: 1, hop: {}}]
simulation: {blocks: 500, replications: 4}
show: [course]
sweep: {chain.retarget: [{algorithm: asert, half_life: 1d}, {algorithm: lwma, window: 45}]}""")
        self.assertRegex(answer, "^Over time at .*, the mean difficulty")
        self.assertEqual([line.split("  ")[0] for line in table.splitlines()[2:4]],
                         ["asert, half_life 1d", "lwma, window 45"])

    def test_the_verdict_leads_only_where_it_is_the_question(self):
        self.assertRegex(opening(WINDOW)[0],
                         r"^Verdict: agrees.*found no difference \(p = .*only a p below 0.01")
        self.assertIn("assumes honest miners, a fixed difficulty, delays of 30 s to 60 s and the "
                      "longest-chain rule", opening(FORKS)[0])
        self.assertRegex(text(FORKS), r"\n\nVerdict: agrees[^\n]*\n\n")
        self.assertRegex(opening(FORKS, command="validate")[0], "^Verdict: agrees")

    def test_identical_miners_share_a_row_and_zeros_get_none(self):
        whole = text("miners: [{name: twin, count: 7}, {name: big, hash_power: 3}]\n"
                     "simulation: {blocks: 2e4}", "--all")
        self.assertEqual(row(whole, "twin")[:3], ["twin × 7", "10", "10.000"])
        self.assertNotIn("twin-1", whole)
        self.assertNotIn("Stale rate", whole)

    def test_two_axes_make_a_grid_and_all_prints_every_point(self):
        swept = WINDOW + "show: [stale_rate]\n"
        swept += "sweep: {miners.a.delay: [6, 60], chain.block_interval: [60, 600]}"
        _, table = opening(swept, command="solve")
        # 1 − e^(−τ/T), in percent.
        cells = [[float(cell) for cell in row(table, label)[1:]] for label in ["6 s", "60 s"]]
        self.assertEqual(cells, [[9.516, 0.995], [63.21, 9.516]])
        more = int(re.search(r"--all prints (\d+) more", text(swept))[1])
        self.assertGreaterEqual(len(re.findall(r"(?m)^60 s +10 min", text(swept, "--all"))), more)
