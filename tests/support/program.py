"""Runs the built program, which the environment variable HASHRACE names, as a user would."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SCENARIOS = ROOT / "scenarios"
PROGRAM = os.environ.get("HASHRACE", str(ROOT / "build" / "hashrace"))


def hashrace(*arguments, status=0, program=(PROGRAM,), **options):
    """The finished process, whose exit status must be `status` unless that is None."""
    options.setdefault("stdout", subprocess.PIPE)
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    command = [*program, *map(str, arguments)]
    done = subprocess.run(command, stderr=subprocess.PIPE, encoding="utf-8", timeout=300, **options)
    assert status in (None, done.returncode), f"{command} exited {done.returncode}:\n{done.stderr}"
    return done


def result(command, scenario, *arguments, **options):
    """The JSON result for a scenario file, or for a scenario given as text."""
    if isinstance(scenario, str):
        scenario, options["input"] = "-", scenario
    return json.loads(hashrace(command, scenario, "--json", *arguments, **options).stdout)


class ProgramTest(unittest.TestCase):
    """Each test has an empty folder of its own."""

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="hashrace-test-")))

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def assert_covers(self, estimate, expected, *, within, slack=0.0):
        """Within about four standard errors, plus the uncertainty of `expected` itself.

        The run must be long enough for that tolerance to be at most `within`.
        """
        tolerance = estimate["high"] - estimate["low"] + slack
        self.assertLessEqual(tolerance, within, f"too loose a tolerance to test for {expected}")
        self.assertAlmostEqual(estimate["mean"], expected, delta=tolerance)
