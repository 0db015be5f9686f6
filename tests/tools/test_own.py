"""A formula and a strategy of the user's own, from the command line."""

import csv
import io
import json
import math

from program import ProgramTest, hashrace, result

FORKS = """chain: {orphaning: longest_chain}
miners: [{name: small, hash_power: 5%}, {name: large, hash_power: 45%},
         {name: other, hash_power: rest, count: 5}]
hypothesis:
  stale_rate: lambda * tau * (1 - 2*alpha + sum_alpha2)
simulation: {blocks: 1e5}
"""
DELAYS = ["--set", "sweep.network.base_delay=[1s, 2s, 1min, 100s]"]
TABLE = """miners:
  - {name: a, hash_power: 35%, strategy: table, policy: mine.csv, gamma: 0.5}
  - {name: b, hash_power: rest}
simulation: {blocks: 2e4}
"""
HEADER = "own,rival,after,action\n"
HONEST = HEADER + "1,0,own,override\n0,1,rival,adopt\n"
PATIENT = HEADER + "1,0,,wait\n0,1,,adopt\n1,1,rival,match\n"


def flowing(done):
    return " ".join(done.stdout.split())


class Hypothesis(ProgramTest):
    def test_the_answer_says_where_it_holds_and_where_it_fails(self):
        found = result("run", FORKS, *DELAYS)
        self.assertRegex(found["answers"][0], "holds from base delay = 1 s to .* 2 s and fails "
                         r"from .* 60 s to .* 100 s\. The error is largest for large ")
        self.assertEqual([point["validation"]["hypothesis"]["verdict"]
                          for point in found["points"]],
                         ["agrees", "agrees", "differs", "differs"])
        self.assertEqual(found["validation"]["hypothesis"]["verdict"], "differs")

    def test_json_and_csv_have_the_prediction_also_without_a_run(self):
        expected = 0.1 * (1 - 0.9 + 0.05**2 + 0.45**2 + 5 * 0.01)
        delay = ["--set", "network.base_delay=1min"]
        for command in ["solve", "run"]:
            large = result(command, FORKS, *delay)["miners"][1]["hypothesis"]
            self.assertAlmostEqual(large["stale_rate"], expected)
            self.assertEqual("simulated" in large, command == "run")
            text = hashrace(command, "-", "--csv", *delay, input=FORKS).stdout
            row = list(csv.DictReader(io.StringIO(text)))[1]
            self.assertAlmostEqual(float(row["hypothesis_stale_rate"]), expected)
        self.assertEqual(row["hypothesis_verdict"], "differs")
        self.assertEqual(row["hypothesis_simulated_stale_rate"], row["stale_rate"])

    def test_validate_goes_by_it(self):
        against = ["validate", "-", "--against", "hypothesis", "--set"]
        hashrace(*against, "network.base_delay=2s", input=FORKS)
        hashrace(*against, "network.base_delay=1min", input=FORKS, status=1)
        said = hashrace(*against, "hypothesis=null", input=FORKS, status=2).stderr
        self.assertIn("hypothesis needs a hypothesis in the scenario", said)

    def test_a_value_that_is_no_fraction_names_its_line_miner_and_point(self):
        path = self.write("s.yaml", FORKS)
        said = hashrace("solve", path, "--set", "sweep.network.base_delay=[1s, 15min]", status=2)
        self.assertRegex(said.stderr, r"s.yaml:5: hypothesis.stale_rate: is 1.7325 for miner "
                                      r"'small'.*\(at network.base_delay=900\)\n$")
        for text, word in [("1/tau", "infinite"), ("sqrt(-1)", "not a number"), ("-0.1", "-0.1")]:
            said = hashrace("solve", path, "--set", f"hypothesis.stale_rate={text}", status=2)
            self.assertIn(f"is {word} for miner 'small'", said.stderr)

    def test_formulas_can_be_swept(self):
        found = result("run", FORKS, "--set", "network.base_delay=3s", "--set",
                       "sweep.hypothesis.stale_rate="
                       "[lambda*tau, lambda*tau*(1-2*alpha+sum_alpha2)]")
        self.assertRegex(found["answers"][0], r"fails at lambda\*tau and holds at lambda\*tau\*\(")


class Policies(ProgramTest):
    def setUp(self):
        super().setUp()
        self.path = self.write("s.yaml", TABLE)

    def share_of(self, table):
        self.write("mine.csv", table)
        return result("solve", self.path)["miners"][0]["theory"]["share"]["value"]

    def test_the_answer_says_how_far_it_falls_short(self):
        self.write("mine.csv", HONEST)
        self.assertRegex(flowing(hashrace("run", self.path)),
                         "shortfall against the optimal policy's share, with no delay, is 8.018 "
                         "percentage points")

    def test_the_written_optimum_is_played_and_can_be_edited(self):
        table = hashrace("policy", "35%", "--gamma", "0.5").stdout
        self.assertAlmostEqual(self.share_of(table), 0.430177, delta=1e-5)
        self.assertIn("no delay, is 0 percentage points", flowing(hashrace("solve", self.path)))
        self.assertLess(self.share_of(table.replace("\n1,1,rival,match", "\n1,1,rival,wait")), 0.42)
        short = hashrace("policy", "0.35", "--truncation", "3").stdout
        self.assertEqual(short.splitlines()[-1], "3,3,,adopt")
        for words in [["50%"], ["x"], ["0.3", "--gamma", "2"], ["0.3", "--truncation", "501"]]:
            hashrace("policy", *words, status=2)

    def test_it_is_read_as_other_tables_are(self):
        expected = self.share_of(PATIENT)
        self.assertFalse(math.isclose(expected, 0.35, abs_tol=1e-4))
        for table in [PATIENT.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig"),
                      "My policy\n\n" + PATIENT.upper().replace(",", "\t"),
                      "#\n" + PATIENT.replace("wait", "wait # now").replace("1,0", "1.0, 0"),
                      "Action,Rival,Own,why\nwait,0,1,x\nadopt,1,0,\nmatch,1,1,\n".replace(
                          "why", "after").replace("x", "own")]:
            with self.subTest(table):
                self.assertEqual(self.share_of(table), expected)

    def test_a_fault_names_its_row_or_state(self):
        for table, words in [
            (HONEST + "1,1,rival,override\n",
             "mine.csv:4: action: 'override' is not allowed at own 1"),
            (HONEST + "1,1,own,match\n", "mine.csv:4: action: 'match' is not allowed"),
            (HONEST + "0,2,,match\n", "mine.csv:4: action: 'match' is not allowed"),
            (HONEST + "1,0,,wait\n", "mine.csv:4: action: line 2 gives another action"),
            (HONEST + "1,1,rivl,wait\n", "mine.csv:4: after: unknown value 'rivl'; did you mean"),
            (HONEST + "1.5,1,,wait\n", "mine.csv:4: own: "),
            (HONEST + "501,1,,wait\n", "mine.csv:4: own: this is over the limit of 500"),
            (HONEST + "1,1,,\n", "mine.csv:4: action: this cell is empty"),
            (HONEST.replace("after", "flag"), "mine.csv:1: after: no column has this name"),
            (HEADER + "1,0,,wait\n0,1,,adopt\n",
             "s.yaml:2: miners.a.policy: play reaches own 1, rival 1, after rival, and"),
            (HEADER + "1,0,,wait\n0,1,,wait\n1,1,,match\n",
             "mine.csv:4: action: play reaches a state that this row covers"),
        ]:
            with self.subTest(table):
                self.write("mine.csv", table)
                self.assertIn(words, hashrace("solve", self.path, status=2).stderr)
        said = hashrace("solve", self.path, "--set", "miners.a.policy=null", status=2).stderr
        self.assertIn("miners.a.policy: missing", said)

    def test_a_stored_result_keeps_its_table_and_a_resume_file_notices_another(self):
        out = self.folder / "out"
        self.write("mine.csv", PATIENT)
        first = result("run", self.path, "--out", out)
        self.write("mine.csv", HONEST)
        said = hashrace("run", self.path, "--out", out, "--resume", status=2).stderr
        self.assertIn("its scenario differs at files.mine.csv", said)
        self.assertNotEqual(result("solve", self.path)["scenario"], first["scenario"])
        again = hashrace("run", self.write("again.yaml", json.dumps(first["scenario"])), "--json")
        self.assertIn("files.mine.csv: differs from the file of that name on disk", again.stderr)
        self.assertEqual(json.loads(again.stdout)["miners"], first["miners"])

    def test_tables_can_be_swept_and_named_in_a_table_of_miners(self):
        self.write("mine.csv", PATIENT)
        self.write("honest.csv", HONEST)
        swept = result("solve", self.path, "--set", "sweep.miners.a.policy=[mine.csv, honest.csv]")
        self.assertEqual(swept["scenario"]["files"], {"mine.csv": PATIENT, "honest.csv": HONEST})
        self.assertEqual(swept["points"][1]["miners"][0]["theory"]["share"]["value"], 0.35)
        self.write("m.csv",
                   "name,hash_power,strategy,policy,gamma\na,35,table,mine.csv,0.5\nb,65,,,\n")
        listed = result("solve", self.write("m.yaml", "miners: {file: m.csv}"))
        self.assertEqual(listed["miners"], swept["points"][0]["miners"])


class HeldFiles(ProgramTest):
    def test_a_text_stands_in_for_a_file_and_stays_in_the_result(self):
        files = {"m": "name\na\nb\n", "g": "from,to,latency_ms\na,b,250\n", "spare": "x"}
        scenario = {"miners": {"file": "m"}, "network": {"topology": {"file": "g"}}, "files": files}
        done = hashrace("solve", "-", "--json", input=json.dumps(scenario))
        self.assertIn("files.spare: has no effect", done.stderr)
        found = json.loads(done.stdout)
        self.assertEqual([miner["delay"] for miner in found["miners"]], [0.25, 0.25])
        self.assertEqual(found["scenario"]["files"], {"g": files["g"]})
        self.assertEqual(result("solve", json.dumps(found["scenario"]))["miners"], found["miners"])
        said = hashrace("solve", "-", "--set", "sweep.files.g=[a, b]", input=json.dumps(scenario),
                        status=2).stderr
        self.assertIn("cannot be swept", said)
