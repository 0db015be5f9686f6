"""An analysis of one file and one entry, tests/toy/toy.cpp, appears everywhere and resumes."""

import csv
import io
import json
import os
import sys
from pathlib import Path

from browser import Browser
from program import PROGRAM, ProgramTest, hashrace

BUILT = Path(PROGRAM).parent / "tests"
COIN = """preset: paper
miners: [{}, {}]
simulation: {blocks: 15000, replications: 4}
coin: {tosses: 10000}
"""
SWEEP = "sweep: {coin.tosses: [10000, 20000]}\n"
PLOT = """import sys, hashrace
result = hashrace.load(sys.argv[1])
print(result)
print(result.plot().get_ylabel(), result.to_frame()["coin_heads"][0], sep="\\n")"""


def toy(*arguments, **options):
    return hashrace(*arguments, program=[BUILT / "toy_program"], **options)


class Toy(ProgramTest):
    def test_it_appears_in_every_output(self):
        printed = toy("run", "-", "--out", self.folder, input=COIN + SWEEP).stdout
        result = json.loads((self.folder / "result.json").read_text())
        point = result["points"][0]
        self.assert_covers(point["coin"]["heads"], 0.5, within=0.01)
        self.assertEqual(point["scenario"]["coin"]["tosses"], 10000)
        self.assertEqual([each["coin"]["tosses"] for each in result["points"]], [40000, 60000])
        self.assertEqual(result["validation"]["coin"]["verdict"], "agrees")
        self.assertIn("The share of heads runs from", result["answers"][0])

        row = next(csv.DictReader(io.StringIO((self.folder / "miners.csv").read_text())))
        mean = point["coin"]["heads"]["mean"]
        self.assertEqual((float(row["coin_heads"]), row["coin_verdict"]), (mean, "agrees"))

        self.assertTrue(printed.splitlines()[2].startswith("The share of heads"))
        self.assertIn("Share of heads, % of tosses", printed)
        self.assertIn("the theory of fair coins", " ".join(printed.split()))

        with Browser() as browser:
            browser.open(self.folder / "report.html")
            self.assertEqual(browser.evaluate("document.querySelector('.answer p').innerText"),
                             result["answers"][0])
            first = "Chart.getChart(document.querySelector('canvas')).data.datasets[0].data[0].y"
            self.assertAlmostEqual(browser.evaluate(first), 100 * mean)

        python = hashrace("-B", "-c", PLOT, self.folder, program=[sys.executable],
                          env=os.environ | {"PYTHONPATH": str(BUILT / "toy")})
        self.assertEqual(python.stdout, f"{printed}Share of heads (% of tosses)\n{mean}\n")

    def test_it_resumes_and_can_be_validated(self):
        whole = toy("validate", "-", "--against", "coin", "--json", "--out", self.folder,
                    "--threads", 1, input=COIN).stdout
        journal = self.folder / "resume.bin"
        journal.write_bytes(journal.read_bytes()[:-40])
        again = toy("run", "-", "--json", "--out", self.folder, "--resume", input=COIN)
        self.assertIn("resuming with 3 replications", again.stderr)
        self.assertEqual(again.stdout, whole)

    def test_its_needs_are_checked(self):
        refused = toy("run", "-", "--set", "chain.retarget={}", input=COIN, status=2).stderr
        self.assertIn("coin: needs the median gap, and conflicts with chain.retarget", refused)

    def test_the_real_program_does_not_know_it(self):
        self.assertIn("coin: unknown key", hashrace("run", "-", input=COIN, status=2).stderr)
