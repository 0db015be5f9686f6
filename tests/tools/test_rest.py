"""`hash_power: rest` shares what the percentages of the other miners leave."""

import json

from program import ProgramTest, hashrace, result

MIXED = """
miners:
  - {name: pool, hash_power: 20%, count: 2}
  - {name: solo, hash_power: rest}
  - {name: crowd, hash_power: rest, count: 3}
  - {name: off, hash_power: 0}
simulation: {blocks: 1000}
"""


def selfish_share(alpha):
    """Eyal and Sirer's equation 8, at gamma 0."""
    return (4 * alpha**2 * (1 - alpha)**2 - alpha**3) / (1 - alpha * (1 + (2 - alpha) * alpha))


class Rest(ProgramTest):
    def assert_shares(self, point, percentages):
        self.assertEqual([round(100 * miner["hash_share"], 9) for miner in point["miners"]],
                         percentages)
        self.assertEqual(point["notes"], [])

    def test_each_miner_has_an_equal_part(self):
        self.assert_shares(result("solve", MIXED), [20, 20, 15, 15, 15, 15, 0])
        self.assert_shares(result("solve", MIXED, "--set", "miners.solo.hash_power=30%"),
                           [20, 20, 30, 10, 10, 10, 0])
        self.assert_shares(result("solve", MIXED, "--set", "miners.pool.hash_power=rest",
                                  "--set", "miners.off.hash_power=40%"), [10] * 6 + [40])
        self.assert_shares(result("solve", "miners: [{count: 4, hash_power: rest}]"), [25] * 4)

    def test_in_a_table(self):
        self.write("pools.csv", "name;hash power (%);count\na;12,5;2\nb;Rest;3\n")
        self.assert_shares(result("solve", self.write("s.yaml", "miners: {file: pools.csv}")),
                           [12.5, 12.5, 25, 25, 25])

    def test_a_swept_percentage_is_the_share_that_runs(self):
        points = result("run", """
            miners: [{name: pool, strategy: selfish}, {name: others, hash_power: rest}]
            sweep: {miners.pool.hash_power: {from: 30%, to: 40%, step: 5%}}
            simulation: {blocks: 5e4}""")["points"]
        self.assertEqual([point["set"]["miners.pool.hash_power"] for point in points], [30, 35, 40])
        for point, alpha in zip(points, [0.3, 0.35, 0.4]):
            self.assert_covers(point["miners"][0]["simulated"]["share"], selfish_share(alpha),
                               within=0.008)

    def test_the_resolved_scenario_runs_again(self):
        for sweep in ["", "miners.pool.hash_power: [0%, 1e-7%, 33.3333333333333%]",
                      "miners.crowd.count: [1, 7]", "miners.solo.hash_power: [10%, rest]",
                      "miners.solo.hash_power: [rest, 15%], miners.crowd.hash_power: [15%, rest]"]:
            with self.subTest(sweep):
                first = result("run", MIXED + f"sweep: {{{sweep}}}")
                self.assertEqual(result("run", json.dumps(first["scenario"])), first)

    def test_it_resumes(self):
        run = ["run", self.write("s.yaml", MIXED), "--out", self.folder / "out", "--json"]
        self.assertEqual(hashrace(*run).stdout, hashrace(*run, "--resume").stdout)
        hashrace(*run, "--resume", "--set", "miners.pool.hash_power=21%", status=2)

    def test_errors(self):
        for other, message in [("hash_power: 50%, count: 2", "nothing is left for 'rest'"),
                               ("hash_power: 120%", "add up to 120%"),
                               ("hash_power: 35", "'b' is a plain number"),
                               ("hash_power: 2 EH/s", "'b' is in hashes a second"),
                               ("", "'b' is missing")]:
            scenario = f"miners:\n- {{name: a, hash_power: rest}}\n- {{name: b, {other}}}"
            told = hashrace("solve", "-", input=scenario, status=2).stderr
            self.assertIn(":2: miners.a.hash_power: ", told)
            self.assertIn(message, told)
