"""The Python package gives the program's results, and behaves as Python does."""

import html
import io
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from contextlib import chdir, redirect_stderr
from datetime import timedelta
from fractions import Fraction

import numpy
import pandas
from program import ROOT, SCENARIOS, ProgramTest, result
from program import hashrace as program
from quiet import Quiet

import hashrace

SHORT = {"simulation.blocks": 300, "simulation.replications": 2}
ENDLESS = "miners: [{delay: 60}, {}]\nsimulation: {blocks: 1e13}\n"
STORED = ROOT / "tests/tools/stored"
VERDICT_FIELDS = {"verdict", "p_value", "blocks_needed", "summary", "partial"}


def options(changes):
    return [word for key, value in changes.items() for word in ["--set", f"{key}={value}"]]


def python(code, **settings):
    return subprocess.Popen([sys.executable, "-B", "-c", code], stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE, encoding="utf-8", **settings)


def leaves(value, place=()):
    """Each value that holds no other, with the keys and positions that lead to it."""
    if value and isinstance(value, dict | list):
        for step, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*place, step))
    else:
        yield place, value


def moved(place):
    """Where format 2 has a value of format 1."""
    *around, name = place
    of_formula = around[-1:] == ["validation"] and name in VERDICT_FIELDS
    return (*around, "formula", name) if of_formula else place


class Results(Quiet):
    def test_json_csv_and_text_are_the_programs(self):
        gradient = {"market.method": "gradient", "market.max_iterations": 3}
        for name, changes in [
            ("real_work", {"simulation.blocks": 20}), ("selfish", SHORT), ("ring", SHORT),
            ("selfish_retarget", SHORT), ("network_market", SHORT), ("fork_market", SHORT),
            ("block_size", SHORT), ("formula_error", SHORT), ("three_miners", SHORT | gradient),
            ("confirmations", SHORT | {"double_spend.attempts": 900}), ("strategies", SHORT),
            ("relay_links", SHORT), ("selfish", SHORT | {"network.base_delay": "9s"}),
            ("ties", SHORT | {"miners.small.lag": "9s"}),
        ]:
            for command in ["run", "solve"]:
                with self.subTest(name, command=command):
                    path, out = SCENARIOS / f"{name}.yaml", self.folder / "out"
                    said = program(command, path, "--seed", 3, "--out", out, "--overwrite",
                                   *options(changes))
                    ours = getattr(hashrace, command)(path, set=changes, seed=3)
                    self.assertEqual(ours.to_json(), (out / "result.json").read_text())
                    self.assertEqual(ours.to_csv(), (out / "miners.csv").read_text())
                    self.assertEqual(f"{ours}\n", said.stdout)
                    self.assertEqual(hashrace.load(out), ours)
                    pandas.testing.assert_frame_equal(ours.to_frame(),
                                                      pandas.read_csv(out / "miners.csv"))

    def test_a_frame_has_every_digit_and_no_warning(self):
        solved = hashrace.solve({"miners": [{"hash_power": n} for n in range(1, 200)]})
        warnings.simplefilter("error")
        self.assertEqual(list(solved.to_frame()["hash_share"]),
                         [miner["hash_share"] for miner in solved.to_dict()["miners"]])

    def test_a_dict_may_hold_numpys_values(self):
        scenario = {
            "miners": ({"count": numpy.int64(2), "delay": numpy.float32(0.1), "hash_power": 1},
                       {"name": numpy.str_("é"), "hash_power": Fraction(1, 2)}),
            "chain": {"block_interval": timedelta(minutes=1), "reward": numpy.array(5.0)},
            "network": {"topology": {"kind": "ring", "directed": numpy.bool_(True)}},
            "sweep": {"seed": range(2), "network.topology.latency": numpy.linspace(1, 2, 2)}}
        text = """
miners: [{count: 2, delay: 0.1, hash_power: 1}, {name: é, hash_power: 0.5}]
chain: {block_interval: 60, reward: 5}
network: {topology: {kind: ring, directed: true}}
sweep: {seed: [0, 1], network.topology.latency: [1, 2]}"""
        self.assertEqual(hashrace.solve(scenario).to_dict(), result("solve", text))

    def test_a_dict_names_files_from_the_current_folder(self):
        self.write("m.csv", "name\nx\n")
        with chdir(self.folder):
            solved = hashrace.solve({"miners": {"file": "m.csv"}})
        self.assertEqual(solved.to_dict()["miners"][0]["name"], "x")

    def test_a_setting_may_complete_a_scenario(self):
        solved = hashrace.solve({}, set={"miners": [{"name": "1e3"}]})
        self.assertEqual(solved.to_dict()["miners"][0]["name"], "1e3")

    def test_names_stay_text(self):
        names = ["NA", "007", "=1+1", "<b>$x$", "1e3"]
        for chosen in [names, names[1:2]]:
            solved = hashrace.solve({"miners": [{"name": name} for name in chosen]})
            self.assertEqual(list(solved.to_frame()["name"]), chosen)
        self.assertIn("&lt;b&gt;", hashrace.solve({"miners": [{"name": "<b>"}]})._repr_html_())

    def test_a_result_is_pickled_whole(self):
        run = hashrace.run(hashrace.example("selfish"), set=SHORT)
        self.assertEqual(pickle.loads(pickle.dumps(run)).to_json(), run.to_json())

    def test_every_table_is_the_programs_too(self):
        path = SCENARIOS / "three_miners.yaml"
        run = hashrace.run(path, set=SHORT)
        self.assertEqual(run.to_text(all=True),
                         program("run", path, "--all", *options(SHORT)).stdout)
        self.assertGreater(len(run.to_text(all=True)), 2 * len(run.to_text()))

    def test_a_notebook_shows_the_answers_and_the_leading_table(self):
        run = hashrace.run(hashrace.example("three_miners"), set=SHORT)
        shown, data = html.unescape(run._repr_html_()), run.to_dict()
        self.assertRegex(shown, "(?s)provider.s profit.*<table>.*<th>demand</th>.*Verdict: ")
        for sentence in data["answers"]:
            self.assertIn(f"<p>{sentence}</p>", shown)
        for miner in data["miners"]:
            self.assertRegex(shown, f"<tr><td>{miner['name']}</td>(<td>[^<]*</td>)*"
                                    f"<td>{miner['demand']:.3f}</td>")
        sweep = hashrace.run(hashrace.example("fork_market"), set=SHORT)
        self.assertRegex(sweep._repr_html_(), "(?s)Equilibrium: .*<th>forks</th>.*<td>15 s</td>")

    def test_examples_are_the_programs(self):
        listed = [line.split()[0] for line in program("example").stdout.splitlines()]
        self.assertEqual(list(hashrace.examples()), listed)
        self.assertEqual(hashrace.example("ring"), (SCENARIOS / "ring.yaml").read_text())
        with self.assertRaisesRegex(hashrace.ScenarioError, "did you mean 'ring'"):
            hashrace.example("rings")


class Stored(Quiet):
    def test_every_releases_results_load_with_every_value(self):
        paths = list(STORED.glob("*/*.json"))
        self.assertGreaterEqual(len(paths), 2)
        for path in paths:
            with self.subTest(path):
                stored, loaded = json.loads(path.read_text()), hashrace.load(path)
                if stored["format"] == 2:
                    self.assertEqual(loaded.to_dict(), stored)
                    self.assertEqual(len(loaded.to_frame()), sum(
                        len(point["miners"]) for point in stored.get("points", [stored])))
                    continue
                values = dict(leaves(loaded.to_dict()))
                for place, value in leaves(stored):
                    expected = 2 if place[-1] == "format" else value
                    self.assertEqual(values[moved(place)], expected, place)
                wins = [miner["simulated"]["win_rate"]["mean"]
                        for point in stored.get("points", [stored]) for miner in point["miners"]]
                self.assertEqual(list(loaded.to_frame()["win_rate"]), wins)
                # Release 1.0 had only the formula, which is the theory of the window rule.
                window = stored["scenario"]["chain"].get("orphaning") == "window"
                verdicts = stored["validation"]
                judged = verdicts.get("theory", verdicts if window else None)
                self.assertEqual(values["validation", "verdict"],
                                 judged["verdict"] if judged else "inconclusive")
                self.assertRegex(repr(loaded), judged["verdict"] if judged
                                 else r"Verdict: (none|\w+ \w+ your hypothesis)\. ")

    def test_an_earlier_releases_result_has_the_sections_of_a_new_one(self):
        def sections(run):
            page = json.loads(hashrace._core.page_json(run.to_json()))
            return {topic["id"]: topic["told"] for topic in page["topics"]}

        for release, unmeasured in [("1.0", ["work", "fork_risk", "steadiness"]),
                                    ("1.1", ["steadiness"]), ("1.2", [])]:
            with self.subTest(release):
                new = sections(hashrace.run(STORED / release / "sampled.yaml", set={"format": 1}))
                self.assertEqual(sections(hashrace.load(STORED / release / "sampled.json")),
                                 {name: new[name] for name in new if name not in unmeasured})

    def test_an_earlier_releases_result_opens_with_its_answer(self):
        for name, answer in [
            ("1.0/real", "stale rate"), ("1.0/sampled", "selfish"), ("1.1/sampled", "uncles"),
            ("1.1/attack", "wait for 4 confirmations"), ("1.1/optimal", "optimal"),
            ("1.1/market", "Equilibrium: inconclusive"), ("2.0/find", "base delay"),
            ("2.0/providers", "share of fog"), ("2.0/attack", "confirmations"),
        ]:
            with self.subTest(name):
                opening = str(hashrace.load(STORED / f"{name}.json")).split("\n\n")[1]
                self.assertIn(answer, " ".join(opening.split()))

    def test_a_shell_may_have_encoded_it(self):
        text = (STORED / "1.0/real.json").read_text()
        for encoding in ["utf-8-sig", "utf-16"]:
            loaded = hashrace.load(self.write("r.json", text.encode(encoding)))
            self.assertEqual(loaded, hashrace.load(STORED / "1.0/real.json"))

    def test_what_is_no_result_says_so(self):
        text = (STORED / "1.0/real.json").read_text()
        for content, words in [
            (text[:900], r":\d+: this is not JSON, or is cut short"), ("name,delay\n", "not JSON"),
            ("[1]", "no result of hashrace"), ('{"format": 1}', "no result of hashrace"),
            ("[" * 10**5, "not JSON"), (b"\xff\xfe\x00", "not JSON"),
            (text.replace('"format": 1', '"format": 3'), "format 3.*upgrade"),
            (text.replace('"delay"', '"lag"'), "'delay' not found"),
        ]:
            with self.subTest(words), self.assertRaisesRegex(hashrace.ScenarioError,
                                                             "r.json.*" + words):
                hashrace.load(self.write("r.json", content))


class Faults(ProgramTest):
    def refusal(self, scenario, **arguments):
        with self.assertRaises(ValueError) as caught:
            hashrace.solve(scenario, **arguments)
        self.assertIsInstance(caught.exception, hashrace.ScenarioError)
        return caught.exception

    def test_errors_keep_their_file_line_and_key(self):
        path = self.write("a: b.yaml", "miners: [{}]\nchain:\n  reward: -1\n  rewrad: 2\n")
        error = pickle.loads(pickle.dumps(self.refusal(path)))
        self.assertEqual((error.file, error.line, error.key), (str(path), 3, "chain.reward"))
        self.assertEqual([fault.line for fault in error.faults], [3, 4])
        said = program("solve", path, status=2).stderr
        self.assertEqual(str(error).splitlines(), said.replace("error: ", "").splitlines())

    def test_so_do_those_that_are_found_in_solving(self):
        error = self.refusal(self.write("s.yaml", "miners: [{}]\nmarket: {min_demand: 0}"))
        self.assertEqual((error.line, error.key[:6]), (2, "market"))

    def test_a_dict_has_a_key_and_no_line(self):
        for reward, words in [(-1, "at least"), (1j, "complex is no value"), (numpy.nan, "NaN"),
                              (numpy.timedelta64(1, "ms"), "timedelta64 is no value")]:
            error = self.refusal({"miners": [{}], "chain": {"reward": reward}})
            self.assertEqual((error.file, error.line, error.key), (None, None, "chain.reward"))
            self.assertRegex(str(error), "^chain.reward: .*" + words)
        self.assertEqual(self.refusal({"miners": [{}]}, seed=-1).key, "seed")
        self.assertIn("no such.yaml", str(self.refusal("no such.yaml")))

    def test_notes_and_idle_keys_are_warnings_at_the_callers_line(self):
        text = ("miners: [{count: 8}]\nmarket: {min_demand: 20}\n"
                "simulation: {difficulty: 99, blocks: 10}\n")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            hashrace.run(text)
        said = program("run", self.write("s.yaml", text)).stderr
        expected = [line.removeprefix("warning: ").replace(str(self.folder / "s.yaml"), "scenario")
                    for line in said.splitlines() if line.startswith("warning")]
        self.assertGreaterEqual(len(expected), 2)
        self.assertEqual([str(each.message) for each in caught], expected)
        self.assertEqual({(each.category, each.filename) for each in caught},
                         {(hashrace.ScenarioWarning, __file__)})

    def test_what_is_absent_says_what_to_install(self):
        said, _ = python("""
import sys
sys.modules.update(pandas=None, matplotlib=None, numpy=None, networkx=None)
import hashrace
result = hashrace.solve({"miners": [{}]})
for call in [result.to_frame, lambda: result.plot("win_rate")]:
    try:
        call()
    except ImportError as error:
        print(error)""").communicate()
        self.assertRegex(said, "pip install pandas.*\n.*pip install matplotlib")


class LongRuns(ProgramTest):
    def test_ctrl_c_ends_the_work_and_python_goes_on(self):
        graph = "miners: [{count: 3e4, transactions: {mean: 2e4, stddev: 4e3}}]\n" \
                "preset: paper\nnetwork: {topology: {kind: random}}\n"
        for scenario, sign in [(ENDLESS, "remaining"), (graph, "measuring delays")]:
            with self.subTest(sign), python(f"""
import signal, threading, hashrace
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    hashrace.run({scenario!r}, progress=True)
except KeyboardInterrupt:
    for thread in threading.enumerate()[1:]:
        thread.join()
    print(hashrace.solve("miners: [{{}}]\\n").to_dict()["format"])""") as child:
                self.addCleanup(child.kill)
                shown = b""
                while sign.encode() not in shown and child.poll() is None:
                    shown += os.read(child.stderr.fileno(), 999)
                child.send_signal(signal.SIGINT)
                self.assertEqual(child.communicate(timeout=20)[0], "2\n")

    def test_python_exits_cleanly_while_other_threads_work(self):
        """An object that is slow to go keeps Python exiting until the work wants the GIL back."""
        for work in ["hashrace.solve(hashrace.example('three_miners'))",
                     f"hashrace.run({ENDLESS!r})", "solved.to_csv()"]:
            with self.subTest(work), python(f"""
import sys, threading, time, hashrace
solved = hashrace.solve("miners: [{{count: 99}}]\\n")
def keep_working():
    while True:
        {work}
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.5)
sys.modules["slow"] = Slow()
for _ in range(3):
    threading.Thread(target=keep_working, daemon=True).start()
time.sleep(0.3)
sys.exit(7)""") as child:
                self.addCleanup(child.kill)
                self.assertEqual((child.communicate(timeout=60)[1], child.returncode), ("", 7))

    def test_ctrl_c_in_a_long_solve_ends_python_without_waiting_for_the_solver(self):
        with python("""
import os, signal, threading, hashrace
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
hashrace.solve({"miners": [{"count": 300, "transactions": {"mean": 200, "stddev": 50}}],
                "market": {"pricing": "discriminatory", "model": "forks"},
                "sweep": {"seed": range(99)}})""") as child:
            self.addCleanup(child.kill)
            self.assertTrue(child.communicate(timeout=20)[1].endswith("KeyboardInterrupt\n"))
            self.assertEqual(child.returncode, -signal.SIGINT)

    def test_other_threads_run_meanwhile(self):
        """The run is endless, so only a thread that has the GIL meanwhile can end it."""
        monitor, outcome = hashrace._core.Monitor(), []

        def work():
            try:
                hashrace._core.study(path=None, text=ENDLESS, settings=[], simulate=True,
                                     threads=1, monitor=monitor)
            except RuntimeError as error:
                outcome.append(str(error))

        worker = threading.Thread(target=work)
        worker.start()
        while "remaining" not in monitor.status():
            time.sleep(0.01)
        monitor.cancel()
        worker.join()
        self.assertEqual(outcome, ["cancelled"])

    def test_a_long_run_says_so_unless_progress_is_off(self):
        """The quiet run starts first, so it would be the first to speak."""
        with python(f"""
import threading, time, hashrace
quiet = dict(threads=1, progress=False,
             set={{"simulation.precision": 0.1, "simulation.blocks": 1e10}})
threading.Thread(target=hashrace.run, args=[{ENDLESS!r}], kwargs=quiet, daemon=True).start()
time.sleep(0.5)
hashrace.run({ENDLESS!r}, threads=1)""") as child:
            try:
                line = child.stderr.readline()
            finally:
                child.kill()
            self.assertRegex(line, r"^note: this run will take about [\d.,]+ \w+\. That is "
                                   r"probably because .*; lower simulation\.blocks .*\.\n$")
            self.assertEqual(child.stdout.read() + child.stderr.read(), "")

    def test_progress_is_not_written_to_a_file(self):
        with redirect_stderr(io.StringIO()) as stream:
            hashrace.run("miners: [{delay: 60}, {}]\nsimulation: {blocks: 2e6}\n", threads=1)
        self.assertEqual(stream.getvalue(), "")
