"""What users stored with each released format still opens, and a seed still gives its draws.

The files under stored/ were written by the release that they are named for. Never regenerate them.
"""

import json
import shutil
from pathlib import Path

from program import ProgramTest, hashrace, result

RELEASES = sorted((Path(__file__).parent / "stored").iterdir())


class Stored(ProgramTest):
    def assert_holds(self, new, old, path="result"):
        """Later releases may add fields and reword text; another maths library may round differently."""
        if isinstance(old, dict):
            for key in old.keys() - {"summary", "notes"}:
                self.assert_holds(new[key], old[key], f"{path}.{key}")
        elif isinstance(old, list):
            self.assertEqual(len(new), len(old), path)
            for pair in zip(new, old):
                self.assert_holds(*pair, path)
        elif isinstance(old, float):
            self.assertAlmostEqual(new, old, delta=1e-9 * max(1, abs(old)), msg=path)
        else:
            self.assertEqual(new, old, path)

    def test_a_result_s_scenario_gives_that_result(self):
        for release in RELEASES:
            paths = list(release.glob("*.json"))
            self.assertGreaterEqual(len(paths), 2)
            for path in paths:
                stored = json.loads(path.read_text())
                self.assert_holds(result("run", json.dumps(stored["scenario"])), stored)

    def test_an_unfinished_run_resumes(self):
        for release in RELEASES:
            shutil.copy(release / "resume.bin", self.folder)
            done = hashrace("run", release / "sampled.yaml", "--out", self.folder, "--resume", "--json")
            self.assertIn("resuming with 2 replications", done.stderr)
            self.assert_holds(json.loads(done.stdout), json.loads((release / "sampled.json").read_text()))

    def test_a_trace_verifies(self):
        for release in RELEASES:
            self.assertIn("Verified 12 blocks", hashrace("verify", release / "trace.jsonl").stdout)
