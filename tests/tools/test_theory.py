"""Theories, the forks market and deviations, as users meet them."""

import csv
import io

from interrupting import outputs, running_until
from program import PROGRAM, ProgramTest, hashrace, result

POOLS = """
chain: {orphaning: longest_chain}
network: {base_delay: 15s}
miners: [{name: big, hash_power: 30%}, {name: small, count: 7, hash_power: rest}]
simulation: {blocks: 2e5}
"""
MARKET = """
preset: paper
chain: {block_interval: 10s}
miners: [{name: small, transactions: 100}, {transactions: 200}, {name: large, transactions: 300}]
market: {}
simulation: {blocks: 1e4}
"""
DEVIATIONS = MARKET + "deviations: {miners: [large]}\n"


class Theory(ProgramTest):
    def test_the_table_says_who_gains_and_has_the_verdict_of_the_theory(self):
        lines = hashrace("run", "-", input=POOLS).stdout.splitlines()
        self.assertRegex(" ".join(lines[2:]), r"^The gain runs from .* for big\..*"
                         "Verdict: agrees with the theory of real forks")
        self.assertNotIn("differs", "".join(lines))
        self.assertRegex(next(line for line in lines if line.startswith("big")),
                         r"big +30 .* 0\.[678]\d* +\[")
        whole = " ".join(hashrace("run", "-", "--all", input=POOLS).stdout.split())
        self.assertRegex(whole, r"error in the overall stale rate is 2\d\.\d+% \[")

    def test_validate_opens_with_the_verdict_that_sets_its_status(self):
        for against, status, verdict in [("formula", 1, "differs from the paper's formula"),
                                         ("theory", 0, "agrees with the theory of real forks")]:
            done = hashrace("validate", "-", "--against", against, input=POOLS, status=status)
            self.assertRegex(done.stdout.splitlines()[2], f"^Verdict: {verdict}")

    def test_json_and_csv_have_the_theory(self):
        found = result("run", POOLS)
        self.assertEqual(found["validation"]["verdict"], "agrees")
        self.assertEqual(found["validation"]["formula"]["verdict"], "differs")
        self.assertEqual(found["validation"]["theory"]["name"], "forks")
        # The series' closed form for one delay, and a band of 0.45·ρ².
        first, second = 0.025 * (1 - 0.6 + 0.16), -0.025**2 * (1 - 0.3 - 0.3 * 0.16 + 0.16**2)
        rate, off = first / (1 - second / first), 0.45 * (second / first)**2
        band = found["miners"][0]["theory"]["stale_rate"]
        for key, factor in {"value": 1, "low": 1 - off, "high": 1 + off}.items():
            self.assertAlmostEqual(band[key], rate * factor, places=12)
        self.assertAlmostEqual(found["miners"][0]["analytic"]["first_order_stale_rate"], first)
        self.assertEqual(result("solve", POOLS)["miners"][0]["theory"],
                         found["miners"][0]["theory"])
        row = next(csv.DictReader(io.StringIO(hashrace("run", "-", "--csv", input=POOLS).stdout)))
        self.assertEqual(float(row["theory_stale_rate_low"]), band["low"])
        self.assertEqual((row["formula_verdict"], row["verdict"]), ("differs", "agrees"))
        self.assertEqual(float(row["gain"]), found["miners"][0]["simulated"]["gain"]["mean"])

    def test_where_no_theory_applies_a_line_says_so(self):
        slow = ["--set", "network.base_delay=11min", "--set", "simulation.blocks=100"]
        self.assertIsNone(result("run", POOLS, *slow)["validation"]["theory"])
        done = hashrace("validate", "-", "--against", "theory", *slow, input=POOLS, status=1)
        self.assertIn("No theory applies here", done.stdout)
        swept = result("run", POOLS + "sweep: {network.base_delay: [15s, 11min]}")
        sweep = swept["validation"]["theory"]
        self.assertIn("no such test at 1 of the 2 points", sweep["summary"])

    def test_validate_tests_what_it_is_asked_to(self):
        hashrace("validate", "-", input=POOLS)
        hashrace("validate", "-", "--against", "formula", input=POOLS, status=1)
        for setting, status in [("market.model=paper", 0), ("chain.orphaning=longest_chain", 1),
                                ("market.model=forks", 0)]:
            hashrace("validate", "-", "--against", "equilibrium", "--set", setting,
                     input=DEVIATIONS, status=status)
        for against, words in [("equilibrium", "deviations: {}"), ("theroy", "'theory'")]:
            refused = hashrace("validate", "-", "--against", against, input=POOLS, status=2)
            self.assertIn(words, refused.stderr)

    def test_the_forks_market_says_what_it_cannot_promise(self):
        def notes(*settings):
            found = result("solve", MARKET, "--set", "market.model=forks", *settings)
            self.assertEqual(found["scenario"]["chain"]["orphaning"], "longest_chain")
            self.assertLess(found["market"]["fork_regret"], 1e-9)
            return " ".join(found["notes"])

        self.assertEqual(notes(), "")
        self.assertIn("not proved best", notes("--set", "market.pricing=discriminatory"))
        self.assertIn("holds for delays of up to", notes("--set", "chain.block_interval=1.2s"))

    def test_what_cannot_work_is_refused_with_its_key(self):
        for scenario, key in [
            (POOLS + "deviations: {}", "deviations.vary"),
            (MARKET + "deviations: {miners: [lrage]}", "deviations.miners: there is no miner"),
            (MARKET + "deviations: {factors: [1]}", "deviations.factors"),
            (MARKET + "deviations: {factors: [2, 2]}", "deviations.factors"),
            (MARKET + "deviations: {factors: [-1]}", "deviations.factors"),
            (MARKET + "deviations: {factors: 2}", "deviations.factors"),
            (MARKET.replace("{}", "{model: forks, method: gradient}"), "market.method"),
            (MARKET.replace("{}", "{model: forks}").replace("10s}", "10s, orphaning: window}"),
             "chain.orphaning"),
            (MARKET.replace("{}", "{model: forks}").replace("name: small", "strategy: selfish"),
             "market.model"),
        ]:
            with self.subTest(scenario):
                errors = hashrace("solve", "-", input=scenario, status=2).stderr
                self.assertRegex(errors, r":\d+: ")
                self.assertIn(key, errors)

    def test_a_crowd_has_a_few_deviate_and_real_work_has_them_sampled(self):
        crowd = ("miners: [{count: 40, transactions: {mean: 200, stddev: 2}}]\n"
                 "market: {}\ndeviations: {}")
        found = result("solve", crowd)
        demands = {miner["name"]: miner["demand"] for miner in found["miners"]}
        chosen = [demands[curve["miner"]] for curve in found["deviations"]]
        self.assertEqual((len(chosen), chosen[0], chosen[-1]),
                         (5, min(demands.values()), max(demands.values())))
        short = ["--set", "simulation.blocks=200"]
        real = ["--set", "simulation.work=sha256", "--set", "simulation.difficulty=64"]
        self.assertEqual(result("run", DEVIATIONS, *short, *real)["deviations"],
                         result("run", DEVIATIONS, *short)["deviations"])

    def test_deviations_resume_to_the_same_bytes_on_any_threads(self):
        file = self.write("s.yaml", DEVIATIONS.replace("1e4}", "1e4, replications: 60}"))
        hashrace("run", file, "--out", self.folder / "whole", "--threads", 1)
        command = [PROGRAM, "run", file, "--out", self.folder / "parts", "--threads", 3, "--resume"]
        with running_until(command, self.folder / "parts/resume.bin", 3000):
            pass
        self.assertIn("resuming with", hashrace(*command[1:]).stderr)
        self.assertEqual(outputs(self.folder / "parts"), outputs(self.folder / "whole"))
