"""A file gives the right number, or a refusal that a key of the scenario settles."""

import json
import math
import re
from typing import Any

from program import PROGRAM, ProgramTest, hashrace, result

TRIANGLE = """chain: {block_interval: 13s}
network: {topology: {file: g}}
miners: [{name: a}, {name: b}, {name: c}]
"""


def triangle(header: str, figures: str) -> str:
    return f"from,to,{header}\na,b,{figures}\nb,c,{figures}\na,c,{figures}\n"


def delays(solved: dict[str, Any]) -> list[float]:
    return [round(miner["delay"], 9) for miner in solved["miners"]]


class Graphs(ProgramTest):
    def solved(self, text: str, *keys: str) -> dict[str, Any]:
        self.write("g", text)
        settings = [word for key in keys for word in ["--set", f"network.topology.{key}"]]
        return result("solve", TRIANGLE, *settings, cwd=self.folder)

    def test_round_trips_are_halved(self) -> None:
        for text in [triangle("rtt_ms", "200"),
                     "ping_ms,a,b,c\na,0,200,200\nb,200,0,200\nc,200,200,0\n"]:
            self.assertEqual(delays(self.solved(text)), [0.1] * 3)

    def test_a_digraph_is_one_way(self) -> None:
        ring = "digraph { edge [latency_ms=100]; a -> b -> c -> a }"
        self.assertEqual(delays(self.solved(ring)), [0.15] * 3)
        self.assertEqual(delays(self.solved(ring, "directed=false")), [0.1] * 3)

    def test_each_link_of_graphml_has_its_own_direction(self) -> None:
        text = """<graphml><graph edgedefault="undirected">
            <node id="a"/><node id="b"/><node id="c"/>
            <edge source="a" target="b" latency="1s"/><edge source="b" target="c" latency="1s"/>
            <edge source="a" target="c" latency="1s" directed="true"/></graph></graphml>"""
        self.assertEqual(delays(self.solved(text)), [1, 1, 1.5])

    def test_the_key_that_a_refusal_names_settles_it_and_is_kept(self) -> None:
        spare = "latency_ms,a,b,x,c\na,,100,0,100\nb,100,,0,100\nc,100,100,0,\n"
        for text, line, keys in [
                (triangle("latency", "100"), 2, ["latency_unit=ms"]),
                (triangle("weight", "0.1"), 1, ["columns.latency=weight"]),
                (triangle("latency_ms,capacity_Mbps", "100,10"), 1, ["ignore=[capacity_Mbps]"]),
                (triangle("latency_ms", "100") + "#a,b,1\n", 5, ["comments=true"]),
                ("from;to;latency_ms\na;b;100.000\nb;c;100\na;c;100\n", 2, ["decimal_comma=false"]),
                ("from,to,latency_ms\na,b,100\nb,c,\na,c,100\n", 3, ["latency=100ms"]),
                (spare, 1, ["ignore=[x]"]),
                (spare, 2, ["zero_is_link=false", "square=false"])]:
            with self.subTest(keys):
                self.write("g", text)
                said = hashrace("solve", "-", input=TRIANGLE, cwd=self.folder, status=2).stderr
                key = re.split("[.=]", keys[0])[0]
                self.assertRegex(said, rf"g:{line}: .*network\.topology\.{key}\b")
                solved = self.solved(text, *keys)
                self.assertEqual(delays(solved), [0.1] * 3)
                again = result("solve", json.dumps(solved["scenario"]), cwd=self.folder)
                self.assertEqual(again, solved)

    def test_a_unit_can_be_swept(self) -> None:
        self.write("g", triangle("latency_ms,BANDWIDTH_MBPS", "100,8"))
        swept = result("solve", TRIANGLE, "--set", "network.block_bytes.base=1MB", "--set",
                       "sweep.network.topology.bandwidth_unit=[Mb/s, MB/s]", cwd=self.folder)
        self.assertEqual([delays(point)[0] for point in swept["points"]], [1.1, 0.225])


class Tables(ProgramTest):
    def test_a_table_means_the_same_on_disk_and_under_files(self) -> None:
        text = "name,hash_power,cost\nfarm,10,3.5\nothers,90,\n"
        scenario = {"chain": {"reward": 3.125}, "miners": {"file": "m.csv"}}
        held = result("solve", json.dumps(scenario | {"files": {"m.csv": text}}))
        self.write("m.csv", text)
        self.assertEqual(result("solve", json.dumps(scenario), cwd=self.folder), held)
        # It finds 0.6 blocks an hour, and loses 0.375 on each.
        self.assertAlmostEqual(held["miners"][0]["theory"]["profit_per_hour"]["value"], -0.225)

    def test_a_table_s_keys_can_be_set_and_swept(self) -> None:
        self.write("m.csv", "name,hash_power,latency,fee\na,30,20,1\nb,10,40,1\nAll pools,40,0,1\n")
        swept = result("solve", "miners: {file: m.csv, columns: {delay: latency}}",
                       "--set", "miners.ignore=[fee]", "--set", "miners.delay_unit=ms",
                       "--set", "sweep.miners.skip_totals=[true, false]", cwd=self.folder)
        self.assertEqual([(point["miners"][0]["hash_share"], delays(point)[0])
                          for point in swept["points"]], [(0.75, 0.02), (0.375, 0.02)])
        self.assertEqual(result("solve", json.dumps(swept["scenario"]), cwd=self.folder), swept)

    def test_a_policy_may_use_the_words_of_sapirshtein_s_paper(self) -> None:
        def policy(text: str) -> Any:
            miners = [{"hash_power": "35%", "strategy": "table", "policy": "p", "gamma": 0.5},
                      {"hash_power": "rest"}]
            solved = result("solve", json.dumps({"miners": miners, "files": {"p": text}}))
            return solved["miners"][0]["policy"]

        rows = "0,1,{0},adopt\n1,0,{1},wait\n1,1,{2},match\n2,1,{3},override\n" \
               "2,0,{1},override\n1,2,{2},adopt\n"
        self.assertEqual(
            policy("a,h,fork,action\n" + rows.format(
                "irrelevant", "irrelevant", "relevant", "active")),
            policy("own,rival,after,action\n" + rows.format("rival", "own", "rival", "match")))


class Words(ProgramTest):
    def test_a_period_may_be_in_years(self) -> None:
        solved = result("solve", "miners: [{hash_power: 1}, {hash_power: 999999}]\n"
                                 "luck: {period: 4 years}")
        self.assertTrue(math.isclose(solved["miners"][0]["luck"]["expected_blocks"],
                                     1461 * 144 / 1e6))

    def test_comparisons_cannot_be_chained(self) -> None:
        def scenario(test: str) -> str:
            return ("miners: [{hash_power: 25%}, {hash_power: 75%}]\n"
                    f"hypothesis: {{share: '{test} ? 1 : 0'}}")

        said = hashrace("solve", "-", input=scenario("0.5 < alpha < 0.9"), status=2).stderr
        self.assertIn("a < x && x < b", said)
        solved = result("solve", scenario("0.5 < alpha && alpha < 0.9"))
        self.assertEqual([miner["hypothesis"]["share"] for miner in solved["miners"]], [0, 1])

    def test_no_library_brings_openmp_which_would_pin_the_threads(self) -> None:
        self.assertNotRegex(hashrace(PROGRAM, program=["ldd"]).stdout, r"libg?omp")
