"""What users stored with each released format still opens, and a seed still gives its draws.

The files under stored/ were written by the release that they are named for. Never regenerate them.
"""

import json
import shutil
from pathlib import Path

from program import ProgramTest, hashrace, result

RELEASES = sorted((Path(__file__).parent / "stored").iterdir())

# Its lead-stubborn miner held back branches that were a hair heavier, and lost them, so its rates were
# wrong. That did not happen in its first replication.
CORRECTED = Path(__file__).parent / "stored" / "1.1" / "sampled.json"


def fields_of(value, path=""):
    """The paths of an object's members, but for those that are named by a depth."""
    if isinstance(value, list):
        return set().union(*(fields_of(item, path) for item in value))
    if not isinstance(value, dict) or path.endswith("_depths"):
        return {path}
    return {path}.union(*(fields_of(item, f"{path}.{key}") for key, item in value.items()))


class Stored(ProgramTest):
    def assert_holds(self, new, old, path="result"):
        """Later releases may add fields and reword text; another maths library may round differently."""
        if isinstance(old, dict):
            for key in old.keys() - {"summary", "notes", "answers"}:
                self.assert_holds(new[key], old[key], f"{path}.{key}")
        elif isinstance(old, list):
            self.assertEqual(len(new), len(old), path)
            for pair in zip(new, old):
                self.assert_holds(*pair, path)
        elif isinstance(old, float):
            self.assertAlmostEqual(new, old, delta=1e-9 * max(1, abs(old)), msg=path)
        else:
            self.assertEqual(new, old, path)

    def assert_gives(self, new, path):
        old = json.loads(path.read_text())
        if path != CORRECTED:
            return self.assert_holds(new, old)
        self.assertEqual(fields_of(old) - fields_of(new), set())
        self.assert_holds(new["chain"]["fork"], old["chain"]["fork"])
        for miner in old["miners"]:
            del miner["simulated"]
        del old["chain"]
        self.assert_holds(new, old)

    def test_the_corrected_scenario_keeps_its_numbers_with_another_switch(self):
        changes = ["--set", "miners.pool.lead=false", "--set", "miners.pool.equal_fork=true"]
        miners = result("run", CORRECTED.with_suffix(".yaml"), *changes)["miners"]
        counts = [(miner["simulated"]["found"], miner["simulated"]["won"]) for miner in miners]
        self.assertEqual(counts, [(41, 25), (90, 71), (65, 52), (44, 31)])  # from release 1.1

    def test_a_result_s_scenario_gives_that_result(self):
        for release in RELEASES:
            paths = list(release.glob("*.json"))
            self.assertGreaterEqual(len(paths), 2)
            for path in paths:
                stored = json.loads(path.read_text())
                self.assert_gives(result("run", json.dumps(stored["scenario"])), path)

    def test_an_unfinished_run_resumes(self):
        for release in RELEASES:
            shutil.copy(release / "resume.bin", self.folder)
            done = hashrace("run", release / "sampled.yaml", "--out", self.folder, "--resume", "--json")
            self.assertIn("resuming with 2 replications", done.stderr)
            self.assert_gives(json.loads(done.stdout), release / "sampled.json")
            self.assertEqual(json.loads(done.stdout), result("run", release / "sampled.yaml"))

    def test_a_trace_verifies(self):
        for release in RELEASES:
            self.assertIn("Verified 12 blocks", hashrace("verify", release / "trace.jsonl").stdout)
