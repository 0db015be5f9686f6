"""DataFrames, graphs and functions stand for the files that they could be saved as."""

import io
import json
import sys
import warnings
from collections import Counter
from datetime import timedelta

import networkx
import numpy
import pandas
from program import SCENARIOS, ProgramTest, result
from program import hashrace as program

import hashrace

SHORT = {"simulation.blocks": 500, "simulation.replications": 16}


def selfish(own, rival, after):
    if after != "rival":
        return "override" if after == "match" and own == rival + 1 else "wait"
    return "adopt" if own < rival else "override" if own == rival + 1 else "match"


def with_policy(policy):
    return {"miners": [{"name": "a", "hash_power": "35%", "strategy": "table", "policy": policy,
                        "gamma": 0.5}, {"name": "b", "hash_power": "rest"}]}


class Data(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error", hashrace.ScenarioWarning)

    def refusal(self, scenario):
        with self.assertRaises(hashrace.ScenarioError) as caught:
            hashrace.solve(scenario)
        return caught.exception

    def assert_runs_again(self, run):
        self.assertEqual(result("run", json.dumps(run.to_dict()["scenario"])), run.to_dict())


class Frames(Data):
    def test_a_frame_is_an_entry_and_a_stored_answer_tells_of_its_split_row(self):
        days = pandas.to_datetime(["2030-01-01", "2030-01-01", "2030-01-02", "2030-01-02"])
        frame = pandas.DataFrame({"name": ["Others", "a"] * 2, "hash_power": [1, 9, 6, 2]}, days)
        table = {"file": frame, "total": "rest", "from": days[2]}
        self.enterContext(warnings.catch_warnings())
        warnings.filterwarnings("ignore", ".*its unknown row has")
        run = hashrace.run({"miners": [table, {"name": "me", "hash_power": "20%"}]},
                           set={**SHORT, "miners.*.delay": 2})
        miners = run.to_frame()
        self.assertEqual(list(miners["name"]), ["Others-1", "Others-2", "Others-3", "a", "me"])
        numpy.testing.assert_allclose(miners[["hash_share", "delay"]], [[0.2, 2]] * 5)
        run.save(self.folder)
        self.assertIn("It splits Others into 3 equal miners.",
                      " ".join(str(hashrace.load(self.folder)).split()))
        both = hashrace.solve({"miners": [frame, {"name": "me", "hash_power": 2}]})
        self.assertAlmostEqual(both.to_frame()["hash_share"].iloc[-1], 0.1)

    def test_a_frame_or_a_series_is_a_schedule(self):
        dated = pandas.Series([2, 3], pandas.date_range("2030-01-01", periods=2, tz="Asia/Tokyo"))
        timed = pandas.DataFrame({"hash_power": [2, 3]}, pandas.to_timedelta([0, 1], "D"))
        for schedule in [dated, timed, dated.to_frame("hash rate"), {"file": timed}]:
            scenario = hashrace.solve({"miners": [{"schedule": schedule}]}).to_dict()["scenario"]
            self.assertEqual(scenario["miners"][0]["schedule"],
                             [{"at": 0, "hash_power": 2}, {"at": 86400, "hash_power": 3}])

    def test_a_frame_is_the_list_of_its_rows_and_nan_is_an_empty_cell(self):
        frame = pandas.DataFrame({
            "name": ['a "1", b', "NA", "nan"], "Hash power": numpy.float32([0.1, 1.234, 2e-4]),
            "count": [2, numpy.nan, 1], "transactions": pandas.array([None, 5, 7], dtype="Int64"),
            "delay": pandas.to_timedelta([1.5, None, 0], unit="s"),
            "strategy": pandas.Categorical([None, "stubborn", None]), "lead": [None, True, None]})
        rows = [{"name": 'a "1", b', "hash_power": 0.1, "count": 2, "delay": 1.5},
                {"name": "NA", "hash_power": 1.234, "transactions": 5, "strategy": "stubborn",
                 "lead": True},
                {"name": "nan", "hash_power": 2e-4, "count": 1, "transactions": 7, "delay": 0}]
        changes = {**SHORT, "network.delay_per_transaction": "5ms"}
        expected = hashrace.run({"miners": rows}, set=changes)
        for same in [frame, frame.set_index("name"), frame.set_index("name").rename_axis(None),
                     frame.set_axis([7, 3, 5])]:
            self.assertEqual(hashrace.run({"miners": same}, set=changes), expected)
        self.assertEqual(hashrace.run({}, set={"miners": frame, **changes}), expected)

    def test_headers_may_have_units_and_be_mapped(self):
        frame = pandas.DataFrame({"Pool": ["a", "b"], "EH": [3, 1], "Delay (ms)": [20, 50]})
        miners = {"file": frame, "columns": {"name": "Pool", "hash_power": "EH"}}
        solved = hashrace.solve({"miners": miners}).to_dict()["miners"]
        self.assertEqual([(each["hash_share"], each["delay"]) for each in solved],
                         [(0.75, 0.02), (0.25, 0.05)])

    def test_a_fault_names_its_row(self):
        frame = pandas.DataFrame({"name": ["a\nb", "c"], "hash_power": [1, -1]}, index=[10, 20])
        error = self.refusal({"miners": frame})
        self.assertRegex(str(error), "^DataFrame, row 20: miners.c.hash_power: ")
        self.assertEqual((error.file, error.line), ("DataFrame, row 20", None))
        frame["hash_power"] = [1, numpy.nan]
        self.assertIn("row 20: hash_power: this cell is empty",
                      str(self.refusal({"miners": frame})))
        frame["schedule"] = [[], []]
        self.assertIn("row 10 has a list under 'schedule'", str(self.refusal({"miners": frame})))
        spare = pandas.DataFrame({"name": ["a"], "hash_power": 100, "x": 1})
        self.assertIn("its columns: x: this is not read", str(self.refusal({"miners": spare})))

    def test_a_grouped_frame_s_index_gives_the_names(self):
        frame = pandas.DataFrame({"pool": list("aab"), "hash_power": [1, 2, 9]})
        grouped = frame.groupby("pool").sum()
        for miners in [grouped, {"file": grouped, "columns": {"name": "pool"}}]:
            solved = hashrace.solve({"miners": miners}).to_dict()["miners"]
            self.assertEqual([(each["name"], each["hash_share"]) for each in solved],
                             [("a", 0.25), ("b", 0.75)])

    def test_a_duration_keeps_its_nanoseconds(self):
        brief = pandas.Timedelta(500, "ns")
        for scenario, delay in [
                ({"miners": [{"transactions": 2000}], "network": {"delay_per_transaction": brief}},
                 1e-3),
                ({"miners": pandas.DataFrame({"name": ["a"], "delay": [brief]})}, 5e-7)]:
            solved = hashrace.solve(scenario).to_dict()["miners"]
            self.assertAlmostEqual(solved[0]["delay"] / delay, 1)

    def test_frames_can_be_swept(self):
        frames = [pandas.DataFrame({"name": list(names)}) for names in ["ab", "abc"]]
        run = hashrace.run({"sweep": {"miners": frames}}, set=SHORT)
        self.assertEqual([len(point["miners"]) for point in run.to_dict()["points"]], [2, 3])
        self.assert_runs_again(run)


class Graphs(Data):
    def delays(self, topology, names="abc"):
        solved = hashrace.solve({"miners": [{"name": name} for name in names],
                                 "network": {"topology": topology}})
        return [miner["delay"] for miner in solved.to_dict()["miners"]]

    def test_a_graph_is_its_graphml_file(self):
        graph = networkx.connected_watts_strogatz_graph(30, 4, 0.3, seed=1)
        for number, (_, _, values) in enumerate(graph.edges(data=True)):
            values.update(latency_ms=500.0 + number, bandwidth="1 Mbit/s")
        networkx.write_graphml(graph, self.folder / "g.graphml")
        miners = [{"node": 3, "transactions": 900}, {"node": 17}]
        quick = {"network.delay_per_transaction": 0, "network.block_bytes.per_transaction": 250,
                 **SHORT}
        ours, theirs = (hashrace.run({"miners": miners, "network": {"topology": topology}},
                                     set=quick)
                        for topology in [graph, {"file": self.folder / "g.graphml"}])
        self.assertEqual(ours.to_csv(), theirs.to_csv())
        self.assert_runs_again(ours)

    def test_a_directed_graph_s_links_are_one_way(self):
        edges = [("a", "b", {"latency": 0.1}), ("b", "c", {"latency": timedelta(seconds=0.2)}),
                 ("c", "a", {"latency": numpy.nan})]
        ring = networkx.DiGraph(edges)
        numpy.testing.assert_allclose(self.delays({"file": ring, "latency": 0.4}), [0.2, 0.4, 0.45])
        numpy.testing.assert_allclose(self.delays({"file": ring.to_undirected(), "latency": 0.4}),
                                      [0.2, 0.15, 0.25])
        ring.edges["c", "a"]["latency"] = 0.4
        numpy.testing.assert_allclose(self.delays(ring), [0.2, 0.4, 0.45])

    def test_parallel_links_odd_names_and_coordinates(self):
        names = ['<a & "b">', "é\tx"]
        twice = networkx.MultiGraph([(*names, {"latency": 0.5}), (*names, {"latency": 0.25})])
        self.assertEqual(self.delays(twice, names), [0.25, 0.25])
        globe = networkx.Graph([("a", "b")])
        globe.add_nodes_from([("a", {"lat": 0, "lon": 0}), ("b", {"lat": 0, "lon": 180})])
        with self.assertWarnsRegex(hashrace.ScenarioWarning, "derived from the distance"):
            self.assertAlmostEqual(self.delays(globe, "ab")[0], 0.1, delta=1e-3)

    def test_a_frame_with_gaps_still_names_numbered_nodes(self):
        miners = pandas.DataFrame({"name": ["a", "1", "c"], "node": [2, numpy.nan, 0]})
        topology = {"file": networkx.path_graph(3), "latency": 1}
        solved = hashrace.solve({"miners": miners.assign(hash_power=1),
                                 "network": {"topology": topology}})
        self.assertEqual(list(solved.to_frame()["node"]), [2, 1, 0])

    def test_a_fault_names_its_edge(self):
        graph = networkx.Graph([("a", "b", {"latency": -1})])
        error = self.refusal({"miners": [{"name": "a"}], "network": {"topology": graph}})
        self.assertRegex(str(error), r"^graph, edge \('a', 'b'\): latency: '-1' is negative")
        weighted = networkx.Graph([("a", "b", {"weight": 5})])
        self.assertIn("weight: this is not read", str(self.refusal(
            {"miners": [{"name": "a"}], "network": {"topology": weighted}})))
        self.assertEqual(self.delays({"file": weighted, "columns": {"latency": "weight"},
                                      "latency_unit": "ms"}, "ab"), [0.005, 0.005])

    def test_a_matrix_may_have_numbers_for_labels(self):
        matrix = pandas.DataFrame([[0, .1, .2], [.1, 0, .3], [.2, .3, 0]])
        named = matrix.set_axis(list("012")).set_axis(list("012"), axis=1)
        links = pandas.DataFrame({"from": [0], "to": [1], "latency_ms": [100]})
        for same in [matrix, named, (matrix * 1000).rename_axis("latency_ms"), links]:
            self.assertEqual(self.delays(same, "01"), [0.1, 0.1])
        unnamed = pandas.DataFrame([[0, 1, .1], [1, 2, .1], [0, 2, .1]])
        self.assertIn("name its columns from, to", str(self.refusal(
            {"miners": [{}], "network": {"topology": unnamed}})))

    def test_nodes_may_be_tuples(self):
        grid = {"file": networkx.grid_2d_graph(2, 2), "latency": "100ms"}
        scenario = {"miners": [{"name": "a", "node": (0, 0)}, {"name": "b", "node": (1, 1)}],
                    "network": {"topology": grid}}
        self.assertEqual(hashrace.solve(scenario).to_dict()["miners"][0]["delay"], 0.2)
        swept = hashrace.solve(scenario, set={"sweep.miners.b.node": ((0, 1), (1, 1))}).to_dict()
        self.assertEqual([point["miners"][0]["delay"] for point in swept["points"]], [0.1, 0.2])


class Functions(Data):
    def test_a_function_is_tabulated_once_and_meets_its_closed_form(self):
        calls = Counter()

        def counted(*state):
            calls[state] += 1
            return selfish(*state)

        run = hashrace.solve(with_policy(counted), set={"sweep.miners.a.gamma": [0, 0.5, 1]})
        self.assertEqual(set(calls.values()), {1})
        q = 0.35
        for point, gamma in zip(run.to_dict()["points"], [0, 0.5, 1]):
            closed = ((q * (1 - q)**2 * (4 * q + gamma * (1 - 2 * q)) - q**3)
                      / (1 - q * (1 + (2 - q) * q)))
            self.assertAlmostEqual(point["miners"][0]["theory"]["share"]["value"], closed, places=7)

    def test_its_result_runs_again_without_it(self):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            self.assert_runs_again(hashrace.run(with_policy(selfish), set=SHORT))

    def test_only_states_that_play_reaches_need_an_answer(self):
        honest = {(1, 0, "own"): "override", (0, 1, "rival"): "adopt"}
        solved = hashrace.solve(with_policy(lambda *state: honest[state]))
        self.assertEqual(solved.to_dict()["miners"][0]["theory"]["share"]["value"], 0.35)
        with self.assertRaises(KeyError):
            hashrace.solve(with_policy(lambda *state: {}[state]))
        for answer, words in [("override", "not allowed at own 0, rival 1, after rival"),
                              ("wiat", "at own 1, rival 0, after own: .*did you mean 'wait'"),
                              (None, "unknown value 'None'")]:
            error = self.refusal(with_policy(lambda *state: answer))
            self.assertRegex(str(error), "^miners.policy: .*" + words)

    def test_python_may_exit_while_another_thread_tabulates(self):
        done = program("-c", """import threading, hashrace
started = threading.Event()
def policy(own, rival, after):
    started.set()
    return "override" if own > rival else "adopt"
threading.Thread(target=hashrace.tabulate, args=[policy, 500], daemon=True).start()
started.wait()""", program=[sys.executable])
        self.assertEqual(done.stderr, "")

    def test_a_policy_may_be_text_or_a_frame_and_be_swept(self):
        text = hashrace.optimal_policy(0.35, gamma=0.5)
        self.assertEqual(text, program("policy", "35%", "--gamma", "0.5").stdout)
        policies = [text, pandas.read_csv(io.StringIO(text)), selfish,
                    hashrace.tabulate(selfish, 3)]
        swept = hashrace.solve(with_policy(text), set={"sweep.miners.a.policy": policies}).to_dict()
        self.assertEqual([point["set"]["miners.a.policy"] for point in swept["points"]],
                         ["table", "DataFrame", "selfish", "table-2"])
        gaps = [point["miners"][0]["analytic"]["shortfall"] for point in swept["points"]]
        self.assertTrue(gaps[0] == gaps[1] == 0 < gaps[2] < gaps[3])
        with self.assertRaisesRegex(hashrace.ScenarioError, "share: from half the power up"):
            hashrace.optimal_policy(0.6)


class Saving(ProgramTest):
    def test_save_writes_what_the_program_does(self):
        warnings.simplefilter("ignore", hashrace.ScenarioWarning)
        options = [word for key, value in SHORT.items() for word in ["--set", f"{key}={value}"]]
        for name in ["three_miners", "selfish", "ethereum", "hopper", "hundred_miners",
                     "own_formula", "own_strategy"]:
            for command in ["run", "solve"]:
                with self.subTest(name, command=command):
                    path, folder = SCENARIOS / f"{name}.yaml", self.folder / name / command
                    theirs, ours = folder / "theirs", folder / "new/ours"
                    program(command, path, "--out", theirs, *options)
                    getattr(hashrace, command)(path, set=SHORT).save(ours)
                    self.assertEqual(
                        {file.name: file.read_text() for file in ours.iterdir()},
                        {file: (theirs / file).read_text()
                         for file in ["result.json", "miners.csv", "report.html"]})
        self.assertEqual(hashrace.load(ours).to_html(), (ours / "report.html").read_text())

    def test_a_failure_leaves_the_earlier_files(self):
        self.write("result.json", "earlier")
        (self.folder / "report.html").mkdir()
        with self.assertRaises(OSError):
            hashrace.solve({"miners": [{}]}).save(self.folder)
        self.assertEqual((self.folder / "result.json").read_text(), "earlier")
        self.assertEqual(len(list(self.folder.iterdir())), 2)
