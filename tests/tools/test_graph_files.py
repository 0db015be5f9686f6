"""Miners find their nodes in graphs as other programs write them; bad files name their cause."""

from program import ProgramTest, hashrace, result


def drawn(*labels):
    """A chain of nodes n0, n1, ... as yEd saves it."""
    nodes = "".join(
        f'<node id="n{i}"><data key="g"><y:NodeLabel>{label}</y:NodeLabel></data></node>'
        for i, label in enumerate(labels)
    )
    edges = "".join(f'<edge source="n{i}" target="n{i + 1}"/>' for i in range(len(labels) - 1))
    return f'<graphml><key id="g" for="node"/><graph>{nodes}{edges}</graph></graphml>'


class GraphFiles(ProgramTest):
    def solved(self, miners, graph):
        self.write("net", graph)
        text = f"miners: {miners}\nnetwork: {{topology: {{file: net, latency: 1ms}}}}"
        return result("solve", self.write("s.yaml", text))

    def test_a_drawn_label_places_a_miner(self):
        point = self.solved("[{name: D}, {name: x, node: B}]", drawn(*"ABCDE"))
        self.assertEqual([miner["node"] for miner in point["miners"]], ["n3", "n1"])

    def test_a_label_that_is_missing_or_shared_leaves_the_miner_to_the_draw(self):
        point = self.solved("[{name: A}, {name: B}, {name: Z}]", drawn(*"ABBC"))
        self.assertEqual(point["miners"][0]["node"], "n0")
        self.assertIn("several nodes are called 'B'", " ".join(point["notes"]))
        self.assertIn("Miners without a node (2)", " ".join(point["notes"]))

    def test_a_name_that_looks_alike_matches_and_stays_as_written(self):
        miners = "[{name: Zu\u0308rich}, {name: b, node: New\u00a0York}]"
        point = self.solved(miners, "from,to\nx,Z\u00fcrich\nx,New York\nx,y")
        self.assertEqual(point["miners"][0]["name"], "Zu\u0308rich")
        self.assertEqual([miner["node"] for miner in point["miners"]], ["Z\u00fcrich", "New York"])

    def test_names_that_look_alike_join_links_in_a_scenario(self):
        links = "[{from: a, to: x y}, {from: x\u00a0y, to: b}, {from: x y, to: x\u00a0y}]"
        text = f"miners: [{{name: a}}, {{name: b}}]\nnetwork: {{topology: {{links: {links}}}}}"
        self.assertIn("is read as the node 'x y'", " ".join(result("solve", text)["notes"]))

    def test_a_bare_path_is_told_its_form(self):
        for text in ["miners: a.csv", "miners: [{}]\nnetwork: {topology: a.csv}"]:
            self.assertIn("{file: a.csv}", hashrace("solve", "-", input=text, status=2).stderr)
