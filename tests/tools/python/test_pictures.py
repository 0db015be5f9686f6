"""Heat maps, graphs and forks show the result's own numbers."""

import pickle

import networkx
import numpy
from matplotlib.figure import Figure
from quiet import Quiet

import hashrace

DELAY, POWER = "network.base_delay", "miners.pool.hash_power"
RACE = {"miners": [{"name": "pool", "hash_power": "40%"},
                   {"name": "$rest$", "hash_power": "rest", "count": 3}],
        "simulation": {"blocks": 2000}}
SWEEP = {**RACE, "sweep": {DELAY: [100, 1, 10], POWER: ["10%", "20%", "30%", "45%"]}}


def drawn(result, measure, **options):
    ax = result.plot(measure, ax=Figure().subplots(), **options)
    ax.figure.draw_without_rendering()
    return ax


def cells(ax):
    """From the bottom row up."""
    mesh = ax.collections[0]
    rows, columns, _ = mesh.get_coordinates().shape
    return mesh.get_array().reshape(rows - 1, columns - 1)


def marks(ax, label):
    return [tuple(place) for line in ax.lines if label in line.get_label()
            for place in line.get_xydata()]


class HeatMaps(Quiet):
    def test_a_cell_has_its_points_value_at_its_points_place(self):
        result = hashrace.run(SWEEP)
        for miner, name in ((0, None), (2, "$rest$-2")):
            gains = {(point["set"][DELAY], round(100 * point["miners"][0]["hash_share"])):
                     point["miners"][miner]["simulated"]["gain"]
                     for point in result.to_dict()["points"]}
            ax = drawn(result, "gain", y=POWER, miners=name)
            numpy.testing.assert_allclose(cells(ax), [
                [100 * gains[delay, power]["mean"] for delay in (1, 10, 100)]
                for power in (10, 20, 30, 45)])
            unsure = [place for place, gain in gains.items() if gain["low"] <= 0 <= gain["high"]]
            self.assertTrue(0 < len(unsure) < len(gains))
            numpy.testing.assert_allclose(marks(ax, "includes zero"), unsure)
        self.assertIn(r"\$rest\$-2", ax.get_title())
        self.assertEqual((ax.get_xscale(), ax.get_yscale()), ("log", "linear"))
        mesh = ax.collections[0]
        corners = mesh.get_coordinates()
        numpy.testing.assert_allclose(corners[0, :, 0], 10 ** numpy.arange(-0.5, 3))
        numpy.testing.assert_allclose(corners[:, 0, 1], [5, 15, 25, 37.5, 52.5])
        self.assertEqual(mesh.norm(0), 0.5)
        self.assertRegex(mesh.colorbar.ax.get_ylabel(), r"Gain.*\(%")
        numpy.testing.assert_array_equal(
            cells(drawn(result, "gain", x=POWER, y=DELAY, miners=name)), cells(ax).T)

    def test_a_cell_is_blank_where_no_theory_holds(self):
        solved = hashrace.solve({**RACE, "sweep": {DELAY: [1, 6000], POWER: ["10%", "20%"]}})
        ax = drawn(solved, "chain.stale_rate", y=POWER)
        self.assertEqual(cells(ax).mask.tolist(), [[False, True]] * 2)
        self.assertEqual((ax.get_title(), list(ax.lines)), ("Theory", []))

    def test_a_cell_without_an_interval_is_marked(self):
        result = hashrace.run({**RACE, "sweep": {DELAY: [300, 600], POWER: ["10%", "20%"]}},
                              set={"simulation": {"blocks": 20, "replications": 1}})
        bare = [(point["set"][DELAY], round(100 * point["miners"][0]["hash_share"]))
                for point in result.to_dict()["points"]
                if (gain := point["miners"][0]["simulated"]["gain"]) and gain["high"] is None]
        self.assertNotEqual(bare, [])
        numpy.testing.assert_allclose(marks(drawn(result, "gain", y=POWER), "No interval"), bare)

    def test_other_keys_are_held_and_words_make_an_axis(self):
        rule = "chain.orphaning"
        solved = hashrace.solve({**SWEEP, "sweep": {**SWEEP["sweep"],
                                                    rule: ["window", "longest_chain"]}})
        ax = drawn(solved, "win_rate", y=rule, at={DELAY: numpy.int64(10)})
        self.assertEqual(cells(ax).shape, (2, 4))
        self.assertAlmostEqual(cells(ax)[0, 0], 10 * numpy.exp(-10 / 600))
        self.assertEqual([label.get_text() for label in ax.get_yticklabels()],
                         ["window", "longest_chain"])
        held = {"y": POWER, "at": {rule: "window"}}
        for measure, options, words in [
                ("gain", {"y": POWER}, "at={'chain.orphaning': 'window'}"),
                ("gain", {"y": "delay"}, "no swept key 'delay'"),
                ("gain", {"x": POWER, "y": POWER}, "two different"),
                ("gain", {"y": POWER, "at": {DELAY: 2}}, "no point with"),
                ("gian", held, "'gain'"),
                (None, held, "one measure"),
                ("gain", {**held, "miners": "nobody"}, "no miner called"),
                ("profit", {**held, "miners": "pool"}, "whole race"),
                ("profit", held, "no value")]:
            self.assertRaisesRegex(ValueError, words, drawn, solved, measure, **options)
        self.assertRaisesRegex(ValueError, "has none", drawn, hashrace.solve(RACE), "gain", y=DELAY)


class Graphs(Quiet):
    def test_miners_are_on_their_nodes_of_the_first_draw(self):
        topology = {"kind": "random", "nodes": 30, "degree": 2, "latency": 1}
        solved = hashrace.solve({**RACE, "network": {"topology": {**topology, "draws": 1}}})
        ax = drawn(solved, "graph")
        links, miners = ax.collections
        graph = networkx.Graph([tuple(map(tuple, ends)) for ends in links.get_segments()])
        self.assertEqual((len(graph), graph.number_of_edges()),
                         (30, solved.to_dict()["network"]["links"]))
        self.assertEqual(len(marks(ax, "Relay")), 26)
        numpy.testing.assert_allclose(miners.get_sizes() / sum(miners.get_sizes()),
                                      [0.4, 0.2, 0.2, 0.2])
        places = {text.get_text(): text.xy for text in ax.texts}
        pool = places.pop("pool")
        hops = [networkx.shortest_path_length(graph, pool, other) for other in places.values()]
        self.assertAlmostEqual(solved.to_dict()["miners"][0]["delay"], numpy.mean(hops))
        again = drawn(hashrace.solve({**RACE, "network": {"topology": topology}}), "graph")
        self.assertIn("first draw", again.get_title())
        numpy.testing.assert_array_equal(again.collections[0].get_segments(), links.get_segments())

    def test_coordinates_latencies_and_directions_are_shown(self):
        graph = networkx.DiGraph()
        for node, (east, north) in enumerate([(0, 50), (10, 40), (20, 60), (5, 65)]):
            graph.add_node(node, Longitude=east, Latitude=north)
            graph.add_edge(node, (node + 1) % 4, latency=f"{node + 1}ms")
        ax = drawn(hashrace.solve({**RACE, "network": {"topology": graph}}), "graph")
        links, arrows, _ = ax.collections
        self.assertEqual(links.get_segments()[1].tolist(), [[10, 40], [20, 60]])
        numpy.testing.assert_allclose(links.get_array(), [1, 2, 3, 4])
        self.assertEqual(numpy.sign(arrows.U).tolist(), [1, 1, -1, -1])

    def test_a_sweep_draws_one_point(self):
        solved = hashrace.solve({**RACE, "network": {"topology": {"kind": "ring", "latency": 1}},
                                 "sweep": {"network.topology.nodes": [5, 9]}})
        for at, links in ((None, 5), ({"network.topology.nodes": 9}, 9)):
            ax = drawn(solved, "graph", at=at)
            self.assertEqual(len(ax.collections[0].get_segments()), links)
            self.assertIn(f"nodes = {links}", ax.get_title())

    def test_a_file_is_read_again_unless_it_has_changed_or_gone(self):
        file = self.write("links.csv", "from,to,latency\na,b,1s\nb,c,1s\n")
        text = "miners: [{name: a}, {name: c}]\nnetwork: {topology: {file: links.csv}}"
        results = [hashrace.solve(self.write("s.yaml", text)),
                   hashrace.solve(text, set={"network.topology.file": file})]
        for result in results:
            ax = drawn(pickle.loads(pickle.dumps(result)), "graph")
            self.assertEqual(len(ax.collections[0].get_segments()), 2)
        file.write_text(file.read_text() + "a,c,1s\n")
        self.assertRaisesRegex(ValueError, "no longer", drawn, results[0], "graph")
        file.unlink()
        self.assertRaisesRegex(FileNotFoundError, "'links.csv'", drawn, results[0], "graph")

    def test_what_cannot_be_drawn_is_told(self):
        self.assertRaisesRegex(ValueError, "network.topology", drawn, hashrace.solve(RACE), "graph")
        large = hashrace.solve(RACE, set={"network.topology": {"kind": "ring", "nodes": 1001,
                                                               "latency": 1}})
        self.assertRaisesRegex(ValueError, "1,001 nodes.*too large", drawn, large, "graph")
        self.assertRaisesRegex(ValueError, "takes no", drawn, large, "graph", miners="pool")


class Forks(Quiet):
    def test_each_block_is_joined_to_its_parent_and_its_uncles(self):
        for result in (hashrace.run(RACE, set={DELAY: 900}),
                       hashrace.run(hashrace.example("ethereum"), set={"simulation.blocks": 2000})):
            blocks = result.to_dict()["chain"]["fork"]
            ax = drawn(result, "fork")
            texts = ax.texts[-len(blocks):]  # the genesis block may come first
            places = {block["id"]: text.xy for block, text in zip(blocks, texts)}
            self.assertEqual([text.get_text().replace("\\", "") for text in texts],
                             [f"{block['height']}: {block['miner']}" for block in blocks])
            self.assertEqual(marks(ax, "Stale"),
                             [places[block["id"]] for block in blocks if not block["won"]])
            joins = {(line.get_label(), *map(tuple, line.get_xydata()[[0, -1]]))
                     for line in ax.lines}
            for block in blocks:
                here = places[block["id"]]
                self.assertEqual(here[1] == 0, block["won"])
                if block["parent"] in places:
                    self.assertIn(("To its parent", places[block["parent"]], here), joins)
                for uncle in places.keys() & block.get("uncles", []):
                    self.assertIn(("Cites an uncle", places[uncle], here), joins)
        self.assertNotEqual(marks(ax, "uncle"), [])

    def test_a_result_without_a_fork_says_why(self):
        for result, words in [(hashrace.solve(RACE), "only solved"),
                              (hashrace.run(RACE), "no block"),
                              (hashrace.run(SWEEP), "one point")]:
            self.assertRaisesRegex(ValueError, words, drawn, result, "fork")
