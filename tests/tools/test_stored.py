"""What users stored with each release still runs as the model that it was.

The files under stored/ were written by the release that they are named for. Never regenerate them.
python/test_python.py shows that the results load with every value.
"""

import json
import shutil
from pathlib import Path

from interrupting import outputs
from program import ProgramTest, hashrace, result

RELEASES = sorted((Path(__file__).parent / "stored").iterdir())

# A seed need not give the same draws in another release, nor a sentence the same words.
OF_THE_RUN = {"format", "notes", "answers", "reason", "validation", "chain", "work", "simulated", "success", "duration",
              "periods"}
# These follow the theory of the release, and have no band to lie in.
OF_THE_THEORY = {"predicted", "predicted_gain", "fork_regret"}
# Format 2 leaves the formula's pay out where the race has what the formula knows nothing of,
# and the first order where delays are too long for it.
WITHDRAWN = (".analytic.utility", ".analytic.revenue_per_hour", ".analytic.profit_per_hour",
             "first_order_stale_rate")


class Stored(ProgramTest):
    def assert_holds(self, new, old, path, but=frozenset()):
        """Later releases may add fields; another maths library may round differently."""
        if isinstance(old, dict) and "value" in old and ".theory." in path:
            # A theory may become sharper, and then lies in the band that it gave.
            slack = 1e-9 * max(1, abs(old["value"]))
            self.assertTrue(old["low"] - slack <= new["value"] <= old["high"] + slack, path)
        elif isinstance(old, dict) and path.endswith(".propagation") and old["sampled"]:
            # Both are from tens of thousands of blocks, and so good to a percent.
            self.assertLessEqual(old.keys(), new.keys(), path)
            for key in ("median", "p90"):
                self.assertAlmostEqual(new[key] / old[key], 1, delta=0.04, msg=path)
        elif isinstance(old, dict):
            for key in old.keys() - but:
                self.assertIn(key, new, path)
                self.assert_holds(new[key], old[key], f"{path}.{key}", but)
        elif isinstance(old, list):
            self.assertEqual(len(new), len(old), path)
            for pair in zip(new, old):
                self.assert_holds(*pair, path, but)
        elif new is None:
            self.assertTrue(old is None or path.endswith(WITHDRAWN), path)
        elif isinstance(old, float):
            self.assertAlmostEqual(new, old, delta=1e-9 * max(1, abs(old)), msg=path)
        else:
            self.assertEqual(new, old, path)

    def assert_same_model(self, new, path):
        old = json.loads(path.read_text())
        self.assert_holds(new["scenario"], old["scenario"], "scenario")
        if old.get("find", {}).get("simulated"):
            # The race is run at the value found, which other draws would move.
            was, found = old["find"]["value"], new["find"]["value"]
            return self.assertTrue(was["low"] < found["mean"] < was["high"])
        self.assert_holds(new, old, "result", OF_THE_RUN | OF_THE_THEORY)

    def test_a_result_s_scenario_runs_as_the_same_model(self):
        for release in RELEASES:
            paths = list(release.glob("*.json"))
            self.assertGreaterEqual(len(paths), 2)
            for path in paths:
                with self.subTest(path):
                    stored = json.loads(path.read_text())
                    again = result("run", json.dumps(stored["scenario"]), cwd=release)
                    self.assert_same_model(again, path)

    def test_an_unfinished_run_finishes_as_an_unbroken_one(self):
        for release in RELEASES:
            with self.subTest(release.name):
                resumed, whole = self.folder / release.name, self.folder / f"whole-{release.name}"
                resumed.mkdir()
                shutil.copy(release / "resume.bin", resumed)
                done = hashrace("run", release / "sampled.yaml", "--out", resumed, "--resume", "--json")
                self.assertIn("resuming with 2 replications", done.stderr)
                self.assert_same_model(json.loads(done.stdout), release / "sampled.json")
                as_it_was = ["--set", "format=1"] if release.name.startswith("1.") else []
                hashrace("run", release / "sampled.yaml", "--out", whole, *as_it_was)
                self.assertEqual(outputs(resumed), outputs(whole))

    def test_a_trace_verifies(self):
        for release in RELEASES:
            self.assertIn("Verified 12 blocks", hashrace("verify", release / "trace.jsonl").stdout)
