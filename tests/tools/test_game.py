"""A game from the command line: what it says, what it refuses, and that it repeats itself."""

import csv
import json
import math

from interrupting import outputs, running_until
from program import PROGRAM, ProgramTest, hashrace, result

GAME = """
preset: paper
chain: {block_interval: 20s}
market: {pricing: fixed, price: 100}
miners: [{name: a, transactions: 100}, {name: b, transactions: 300}]
game: {blocks: 1e5, tolerance: 2%}
simulation: {blocks: 500, replications: 4}
"""


def settings(*given):
    return [word for setting in given for word in ("--set", setting)]


class Game(ProgramTest):
    def refusal(self, *given):
        return hashrace("run", "-", *settings(*given), input=GAME, status=2).stderr

    def test_threads_and_resuming_give_the_same_bytes(self):
        file = self.write("s.yaml", GAME + "sweep: {chain.block_interval: [20s, 9s]}")
        hashrace("run", file, "--out", self.folder / "whole", "--threads", 1)
        size = (self.folder / "whole/resume.bin").stat().st_size
        out = self.folder / "out"
        command = [PROGRAM, "run", file, "--out", out, "--threads", 3]
        with running_until(command, out / "resume.bin", size // 8):
            pass
        self.assertIn("part of its search done", hashrace(*command[1:], status=2).stderr)
        for part in (4, 7):
            with running_until([*command, "--resume"], out / "resume.bin", size * part // 8):
                pass
        with open(out / "resume.bin", "ab") as journal:
            journal.write(b"torn" * 50_000)
        hashrace(*command[1:], "--resume")
        self.assertEqual(outputs(out), outputs(self.folder / "whole"))
        # Nothing was played twice.
        self.assertEqual((out / "resume.bin").stat().st_size, size)

    def test_real_work_races_at_the_same_answer(self):
        trace = self.folder / "trace"
        real = result("run", GAME, "--trace", trace, *settings(
            "game.choose=[demand, transactions]", "chain.fee_halving=300", "game.blocks=2e4",
            "simulation={work: sha256, difficulty: 30, blocks: 50, replications: 2}"))
        sampled = result("run", GAME, *settings(
            "game.choose=[demand, transactions]", "chain.fee_halving=300", "game.blocks=2e4"))
        self.assertEqual(real["game"], sampled["game"])
        self.assertGreater(real["work"]["hashes"], 0)
        hashrace("verify", trace)
        self.assertIn(f"transactions {real['miners'][0]['transactions']} ", trace.read_text())

    def test_solve_gives_the_theory_s_answer(self):
        solved = result("solve", GAME)
        plain = result("solve", GAME, *settings("game=null", "chain.orphaning=longest_chain"))
        self.assertEqual(solved["miners"], plain["miners"])
        self.assertNotIn("found", solved["game"])
        self.assertTrue(any("only run plays the game" in note for note in solved["notes"]))

    def test_a_search_that_cannot_settle_says_so(self):
        # Whoever is ahead takes nearly every block, so each wants to outbid the other or leave.
        race = settings("miners=[{name: a, delay: 200s}, {name: b, delay: 201s}]",
                        "game.blocks=3e4", "chain.retarget={}", "market.max_demand=1000",
                        "simulation.warmup=0")
        done = hashrace("validate", "-", "--against", "equilibrium", "--json", *race,
                        input=GAME, status=1)
        found = json.loads(done.stdout)
        self.assertFalse(found["game"]["found"])
        self.assertEqual(found["validation"]["equilibrium"]["verdict"], "fails")
        self.assertGreater(found["game"]["regret"]["low"], 0.02)
        self.assertTrue(found["answers"][0].startswith("The search did not settle"))

    def test_too_few_blocks_are_inconclusive_and_the_advice_settles_it(self):
        verdict = result("run", GAME, "--set", "game.blocks=20")["validation"]["equilibrium"]
        self.assertEqual(verdict["verdict"], "inconclusive")
        longer = settings(f"game.blocks={verdict['blocks_needed']}")
        hashrace("validate", "-", "--against", "equilibrium", *longer, input=GAME)

    def test_a_bound_that_holds_a_demand_is_named(self):
        done = hashrace("run", "-", "--out", self.folder, "--set", "market.max_demand=20",
                        input=GAME)
        self.assertIn("20 (limit) for a and 20 (limit) for b", " ".join(done.stdout.split()))
        with open(self.folder / "miners.csv", newline="") as file:
            rows = list(csv.DictReader(file))
        self.assertEqual(
            [(row["demand"], row["game_demand_high"], row["game_found"]) for row in rows],
            [("20", "20", "1")] * 2)

    def test_refusals(self):
        unlike = ", ".join(f"{{transactions: {size}}}" for size in range(17))
        self.assertRegex(self.refusal(f"miners=[{unlike}]"),
                         r":6: game: takes up to 16 unlike .* 17")
        self.assertIn("up to 1,000 miners", self.refusal("miners.a.count=1e5"))
        self.assertIn("demand needs a market", self.refusal("market=null", "game.choose=[demand]"))
        self.assertIn("where 'choose' has transactions", self.refusal("game.max_transactions=5"))
        self.assertIn("'b' has none", self.refusal("miners.a.demand=5"))
        self.assertIn("above market.max_demand",
                      self.refusal("miners.a.demand=5", "miners.b.demand=101"))


class GivenDemands(ProgramTest):
    GIVEN = settings("game=null", "miners.a.demand=10", "miners.b.demand=30", "miners.b.price=90")

    def test_they_are_raced_and_billed(self):
        found = result("run", GAME, *self.GIVEN, "--set", "simulation.blocks=1e5")
        self.assertEqual([miner["hash_share"] for miner in found["miners"]], [0.25, 0.75])
        self.assertAlmostEqual(found["market"]["profit"], 3700 - 40 * 0.02)
        hourly = 180 * (0.75 * 16000 * math.exp(-1.5 / 20) - 2700)
        self.assert_covers(found["miners"][1]["simulated"]["profit_per_hour"], hourly, within=25000)
        self.assertAlmostEqual(found["miners"][1]["analytic"]["profit_per_hour"], hourly,
                               delta=1e-6)

    def test_a_table_gives_them_unless_told_not_to(self):
        self.write("m.csv", "name,demand\na,10\nb,30\n")
        file = self.write("s.yaml", "miners: {file: m.csv}\nmarket: {pricing: fixed, price: 100}")
        self.assertEqual([round(m["demand"]) for m in result("solve", file)["miners"]], [10, 30])
        solved = result("solve", file, "--set", "miners.ignore=[demand]")
        self.assertEqual([round(miner["demand"]) for miner in solved["miners"]], [25, 25])


class FallingFees(ProgramTest):
    def test_every_kind_of_pay_has_them(self):
        def pay(size):
            return 1e4 + 20 * 100 / math.log(2) * (1 - 2 ** (-size / 100))

        given = settings("game=null", "chain.fee_halving=100", "deviations={vary: transactions}")
        found = result("run", GAME, *given)
        values = [pay(size) * math.exp(-0.005 * size / 20) for size in (100, 300)]
        self.assertAlmostEqual(found["market"]["total_demand"], 1 / sum(100 / a for a in values))
        for miner, curve in zip(found["miners"], found["deviations"]):
            seen, bill, size = miner["simulated"], 100 * miner["demand"], miner["transactions"]
            self.assertAlmostEqual(seen["utility"]["mean"] + bill,
                                   pay(size) * seen["win_rate"]["mean"])
            half = pay(size / 2) * miner["hash_share"] * math.exp(-0.005 * size / 2 / 20) - bill
            self.assertAlmostEqual(curve["curve"][0]["predicted"], half)
        uncles = result("run", GAME, *given, *settings("chain.uncles={pay: 0, citation_pay: 0}"))
        a, b = (miner["simulated"] for miner in uncles["miners"])
        self.assertAlmostEqual(a["revenue_per_hour"]["mean"] / b["revenue_per_hour"]["mean"],
                               pay(100) * a["won"] / (pay(300) * b["won"]))
