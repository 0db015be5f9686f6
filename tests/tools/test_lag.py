"""How lag and a tie rule show in the answer, the JSON and the CSV."""

import csv
import io

from program import ProgramTest, hashrace, result

RACE = """network: {base_delay: 30s}
miners: [{name: far, lag: 60s}, {name: near}]
simulation: {blocks: 1e4}
"""


class Lag(ProgramTest):
    def test_the_answer_divides_the_loss_and_names_the_rules(self):
        found = result("run", self.write("race.yaml", RACE), "--set", "chain.ties=lowest_hash")
        self.assertRegex(found["answers"][0],
                         r"^Of all blocks found, 4\.\d+% .* to lag, and 2\.\d+% .* in forks")
        self.assertIn("lags of up to 60 s, the lowest_hash tie rule", found["answers"][0])
        self.assertEqual([miner["lag"] for miner in found["miners"]], [60, 0])

    def test_a_sweep_has_the_parts_at_a_lag_of_zero_too(self):
        out = self.folder / "out"
        sweep = self.write("race.yaml", RACE + "sweep: {miners.far.lag: [0s, 60s]}")
        hashrace("run", sweep, "--out", out)
        rows = list(csv.DictReader(io.StringIO((out / "miners.csv").read_text())))
        self.assertEqual([float(row["lag_loss"]) > 0 for row in rows], [False, False, True, False])
        for row in rows:
            for prefix in ["", "theory_", "chain_"]:
                parts = float(row[prefix + "lag_loss"]) + float(row[prefix + "fork_loss"])
                self.assertAlmostEqual(parts, float(row[prefix + "stale_rate"]))

    def test_a_race_without_them_shows_neither(self):
        out = self.folder / "out"
        plain = self.write("race.yaml", RACE.replace(", lag: 60s", ""))
        said = hashrace("run", plain, "--all", "--out", out)
        files = [(out / name).read_text() for name in ["miners.csv", "result.json"]]
        for text in [said.stdout, *files]:
            self.assertNotRegex(text, r"\blag|fork_loss|tie rule")
