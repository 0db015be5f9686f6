"""What Python saves replaces nothing of the user's, and publishes nothing that was not read."""

import hashrace
import networkx
import pandas
from quiet import Quiet

SHORT = {"simulation": {"blocks": 50}}
TWO = [{"name": "a"}, {"name": "b"}]


class Saving(Quiet):
    def test_the_runs_own_input_stays(self):
        table = self.write("miners.csv", "name,hash_power\na,1\nb,2\n")
        result = hashrace.run(self.write("s.yaml", "miners: {file: miners.csv}"), set=SHORT)
        with self.assertRaisesRegex(FileExistsError, "miners.csv is not hashrace's.*overwrite="):
            result.save(self.folder)
        self.assertEqual(table.read_text(), "name,hash_power\na,1\nb,2\n")
        result.save(self.folder, overwrite=True)
        self.assertEqual(table.read_text(), result.to_csv())

    def test_only_a_run_of_the_same_name_replaces_a_run(self):
        scenario = {"name": "first", "miners": TWO, **SHORT}
        hashrace.run(scenario).save(self.folder)
        for other in (hashrace.solve(scenario), hashrace.run(scenario, set={"name": "second"})):
            self.assertRaises(FileExistsError, other.save, self.folder)
        again = hashrace.run(scenario, seed=2)
        again.save(self.folder)
        self.assertEqual(hashrace.load(self.folder), again)

    def assert_withholds(self, scenario):
        result = hashrace.run({**scenario, **SHORT})
        for text in (result.to_json(), result.to_html(), result.to_csv()):
            self.assertNotIn("192.0.2", text)
        stored = result.to_dict()
        again = hashrace.run(stored["scenario"]).to_dict()
        for one, other in zip(*(each.get("points", [each]) for each in (stored, again))):
            self.assertEqual(one["miners"], other["miners"])
        return stored

    def test_a_graphs_unread_attributes_are_not_published(self):
        graph = networkx.Graph()
        graph.add_node(1, label="a", ip="192.0.2.1")
        graph.add_node(2, name="b", ip="192.0.2.2")
        graph.add_edge(1, 2, latency="3s", via="host 192.0.2.3", weight=7.25)
        stored = self.assert_withholds(
            {"miners": TWO, "network": {"topology": {"file": graph, "ignore": ["weight"]}}})
        self.assertEqual([(miner["node"], miner["delay"]) for miner in stored["miners"]],
                         [("1", 3), ("2", 3)])
        self.assertNotIn("7.25", stored["scenario"]["files"]["graph"])

    def test_a_frames_unread_columns_are_not_published(self):
        links = pandas.DataFrame({"from": ["a"], "to": ["b"], "latency": ["3s"],
                                  "via": ["host 192.0.2.3"]})
        self.assert_withholds({"miners": TWO, "network": {"topology": links}})
        tables = [pandas.DataFrame({"name": ["a", "b"], "hash_power": [1, power],
                                    "site": ["host 192.0.2.1", "host 192.0.2.2"]})
                  for power in (2, 3)]
        self.assert_withholds({"miners": tables[0], "sweep": {"miners.file": tables}})
