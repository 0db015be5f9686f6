"""Double spends and strategies, as the program takes and shows them."""

import csv
import io
import json

from program import ProgramTest, hashrace, result

THIEF = "miners: [{name: t}, {name: o, count: 9}]\nsimulation: {blocks: 100}\n"
ATTACK = THIEF + "double_spend: {attacker: t, attempts: 4e4}\n"


def pool(keys):
    return (f"miners: [{{name: p, hash_power: 2, {keys}}}, {{count: 3}}]\n"
            "simulation: {blocks: 3e4}\n")


class DoubleSpend(ProgramTest):
    def test_solve_has_the_theory_and_run_the_estimate(self):
        solved, run = (result(command, ATTACK)["double_spend"] for command in ["solve", "run"])
        self.assertNotIn("success", solved)
        self.assertAlmostEqual(solved["exact"], 5.914122e-4, delta=1e-10)
        self.assertAlmostEqual(solved["nakamoto"], 2.428e-4, delta=1e-7)
        self.assertEqual(json.dumps(solved["confirmations_needed"]), "6")
        self.assert_covers(run["success"], 5.914122e-4, within=2e-5)
        self.assertEqual([step["confirmations"] for step in run["curve"]], list(range(1, 11)))

    def test_threads_sweeps_and_resuming_change_nothing(self):
        delayed = ATTACK + "network: {base_delay: 1min}\n"
        whole = result("run", delayed, "--threads", 1, "--out", self.folder)
        self.assertEqual(result("run", delayed, "--threads", 3), whole)
        self.assertEqual(result("run", delayed, "--out", self.folder, "--resume"), whole)
        point = result("run", delayed + "sweep: {double_spend.confirmations: [2, 6]}")["points"][1]
        for field in ["success", "confirmations_needed"]:
            self.assertEqual(point["double_spend"][field], whole["double_spend"][field])

    def test_the_table_and_the_csv_have_it(self):
        self.assertRegex(hashrace("run", "-", input=ATTACK).stdout,
                         r"(?s)wait for 6 confirmations.*6 \(yours\)[^\n]*\] +0\.0591 ")
        row = next(csv.DictReader(io.StringIO(hashrace("run", "-", "--csv", input=ATTACK).stdout)))
        found = result("run", ATTACK)["double_spend"]
        self.assertEqual(float(row["double_spend_success_high"]), found["success"]["high"])
        self.assertEqual(float(row["double_spend_exact"]), found["exact"])

    def test_the_answer_has_the_standing_attacker_beside_its_own(self):
        said = hashrace("solve", "-", input=ATTACK).stdout
        self.assertRegex(" ".join(said.split("\n\n")[1].split()),
                         r"wait for 6 confirmations.*\(head_start: standing\), wait for 7\.")
        sweep = ATTACK + "sweep: {double_spend.head_start: [1, Standing]}"
        rows = csv.DictReader(io.StringIO(hashrace("solve", "-", "--csv", input=sweep).stdout))
        self.assertEqual({(row["double_spend.head_start"], row["double_spend_confirmations_needed"],
                           row["double_spend_needed_if_standing"]) for row in rows},
                         {("1", "6", "7"), ("standing", "7", "7")})

    def test_a_standing_attacker_that_gives_up_at_once_must_never_fall_behind(self):
        # It wins at one confirmation if it has a lead, or else finds the next block.
        keys = "double_spend: {attacker: t, confirmations: 1, head_start: standing, give_up: 1}"
        found = result("solve", THIEF + keys)
        self.assertAlmostEqual(found["double_spend"]["exact"], 1 / 9 + 8 / 9 * 0.1)
        self.assertRegex(hashrace("solve", "-", input=THIEF + keys).stdout, r"1 \(yours\) +20\.0 ")

    def test_a_standing_lead_and_a_held_difficulty_resume_and_run_again(self):
        keys = ["--set", "double_spend.head_start=standing", "--set", "chain.retarget={}",
                "--set", "network.base_delay=1min", "--set", "double_spend.attempts=4000"]
        whole = result("run", ATTACK, *keys, "--threads", 1, "--out", self.folder)
        self.assertEqual(result("run", ATTACK, *keys, "--out", self.folder, "--resume"), whole)
        again = result("run", json.dumps(whole["scenario"]), "--threads", 3)
        self.assertEqual(again["double_spend"], whole["double_spend"])
        self.assertIn("The difficulty is held at its long-run level",
                      " ".join(hashrace("solve", "-", *keys, input=ATTACK).stdout.split()))

    def test_a_chance_with_no_lower_bound_is_not_said_to_agree(self):
        found = result("run", ATTACK, "--set", "miners.t.lag=300",
                       "--set", "double_spend.give_up=2")
        self.assertEqual(found["validation"]["double_spend"]["verdict"], "inconclusive")
        self.assertIn("no lower bound", found["validation"]["double_spend"]["summary"])

    def test_validate_needs_it_known(self):
        for attempts, status in [(4e4, 0), (20, 1)]:
            hashrace("validate", "-", "--against", "theory", "--set", "simulation.blocks=1e4",
                     "--set", f"double_spend.attempts={attempts}", input=ATTACK, status=status)

    def test_many_confirmations_have_fewer_attempts_by_default(self):
        for keys, attempts in [("confirmations: 1e4", 200_000), ("confirmations: 1e5", 20_000),
                               ("confirmations: 1e5, attempts: 3e5", 300_000)]:
            solved = result("solve", THIEF + f"double_spend: {{attacker: t, {keys}}}")
            self.assertEqual(solved["scenario"]["double_spend"]["attempts"], attempts)
        said = hashrace("solve", "-", "--set", "double_spend.confirmations=100001",
                        input=ATTACK, status=2)
        self.assertRegex(said.stderr, "100,?000")

    def test_what_cannot_be_is_refused_with_the_reason(self):
        for setting, words in [
            ("double_spend.head_start=ahead", "a number of blocks, or 'standing'"),
            ("double_spend.head_start=-1", "head_start"), ("chain.orphaning=window", "conflicts"),
            ("miners.t.lag=1d", "the attacker lags"), ("miners.o.lag=1d", "all honest miners lag"),
            ("miners.t.strategy=selfish", "every miner to be honest"),
            ("double_spend.attacker=o", "no miner 'o'"), ("miners.t.hash_power=0", "no hash power"),
            ("miners.o.hash_power=0", "all the hash power"), ("double_spend={}", "attacker"),
        ]:
            with self.subTest(setting):
                said = hashrace("solve", "-", "--set", setting, input=ATTACK, status=2).stderr
                self.assertIn(words, said)


class Strategies(ProgramTest):
    def test_output_names_the_strategy(self):
        for keys, name in [("strategy: optimal", "optimal"),
                           ("strategy: stubborn, trail: 1", "stubborn")]:
            said = hashrace("run", "-", input=pool(keys))
            self.assertRegex(said.stdout, rf"(?s)With the {name} strategy, p gets.*40% of")
            self.assertNotRegex(said.stdout + said.stderr, "(?i)selfish|Eyal")

    def test_stubborn_needs_a_switch(self):
        said = hashrace("solve", "-", input=pool("strategy: stubborn"), status=2).stderr
        self.assertRegex(said, "1: miners.p.strategy: .*'lead: true'")

    def test_the_policy_is_selfish_where_that_is_best(self):
        scenario = pool("strategy: optimal, gamma: 0.5").replace("power: 2", "power: 1.2")
        policy = result("solve", scenario)["miners"][0]["policy"]
        self.assertEqual([row[:4] for row in policy["after_rival_block"][:3]],
                         [".a..", ".ma.", ".o.."])

    def test_a_majority_withholds_for_ever(self):
        found = result("run", pool("strategy: optimal").replace("power: 2", "power: 6"))
        self.assertGreater(found["miners"][0]["simulated"]["share"]["low"], 0.999)
        self.assertIn("mines selfishly", found["notes"][0])
