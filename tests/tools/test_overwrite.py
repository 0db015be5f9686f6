"""Nothing of the user's is replaced or published unasked."""

import json

from program import ProgramTest, hashrace, result

RACE = "miners: [{name: a}, {name: b}]\nsimulation: {blocks: 50}\n"


class Folder(ProgramTest):
    def setUp(self):
        super().setUp()
        self.first, self.second = self.write("first.yaml", RACE), self.write("second.yaml", RACE)
        self.out = self.folder / "out"

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def assert_needs_overwrite(self, why, *command):
        before = self.contents()
        error = hashrace(*command, status=2).stderr
        self.assertIn(why, error)
        self.assertIn("--overwrite", error)
        self.assertEqual(self.contents(), before)
        hashrace(*command, "--overwrite")
        self.assertNotEqual(self.contents(), before)

    def test_a_scenario_replaces_its_own_result(self):
        hashrace("solve", self.first, "--out", self.out)
        for seed in (1, 2):
            hashrace("run", self.first, "--out", self.out, "--seed", seed, "--trace",
                     self.folder / "trace")
        self.assertEqual(json.loads((self.out / "result.json").read_text())["scenario"]["seed"], 2)

    def test_another_scenarios_result_stays(self):
        hashrace("run", self.first, "--out", self.out)
        self.assert_needs_overwrite("is of the scenario 'first'", "run", self.second, "--out",
                                    self.out)

    def test_a_run_stays_when_the_scenario_is_solved(self):
        hashrace("run", self.first, "--out", self.out)
        self.assert_needs_overwrite("holds a run", "solve", self.first, "--out", self.out)

    def test_the_users_own_files_stay(self):
        for name, text in [("miners.csv", "name,hash_power\nmine,1\n"),
                           ("result.json", '{"scenario": "mine"}'),
                           ("report.html", "<title>What hashrace told me</title>")]:
            for beside_a_result in (False, True):
                out = self.folder / f"{name}-{beside_a_result}"
                out.mkdir()
                if beside_a_result:
                    hashrace("run", self.first, "--out", out)
                (out / name).write_text(text)
                self.assert_needs_overwrite(f"{name}: is not hashrace's", "run", self.first,
                                            "--out", out)

    def test_a_trace_replaces_only_its_own_scenarios(self):
        trace = self.folder / "trace"
        hashrace("run", self.first, "--trace", trace)
        self.assert_needs_overwrite("is of the scenario 'first'", "run", self.second, "--trace",
                                    trace)
        self.assert_needs_overwrite("is no trace", "run", self.first, "--trace", self.second)


class Paths(ProgramTest):
    def test_no_absolute_path_is_published(self):
        for site in ("east", "west"):
            (self.folder / site).mkdir()
            self.write(f"{site}/links.csv",
                       f"from,to,latency\na,b,{len(site) + (site == 'west')}s\n")
        self.write("miners.csv", "name,hash_power\na,1\nb,2\n")
        self.write("policy.csv", hashrace("policy", "33%", "--truncation", 4).stdout)
        out = self.folder / "out"
        hashrace("run", "-", "--out", out, "--set", "miners.a.strategy=table",
                 "--set", f"miners.a.policy={self.folder}/policy.csv", input=f"""
miners: {{file: {self.folder}/miners.csv}}
simulation: {{blocks: 50}}
sweep: {{network.topology.file: [{self.folder}/east/links.csv, {self.folder}/west/links.csv]}}""")
        for path in out.iterdir():
            self.assertNotIn(self.folder.name.encode(), path.read_bytes(), path.name)
        stored = json.loads((out / "result.json").read_text())
        self.assertEqual(stored["scenario"]["sweep"],
                         {"network.topology.file": ["east/links.csv", "west/links.csv"]})
        again = result("run", self.write("again.json", json.dumps(stored["scenario"])))
        self.assertEqual([point["miners"] for point in again["points"]],
                         [point["miners"] for point in stored["points"]])
