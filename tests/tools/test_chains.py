"""Difficulty rules, moving power, uncles and relays, as the program takes and shows them."""

import json

from program import ProgramTest, hashrace, result

EVERYTHING = """
chain: {block_interval: 10s, uncles: {}, retarget: {algorithm: lwma, window: 20}}
network:
  delay_per_transaction: 5ms
  relay: {round_trips: 1.5, compact: {}}
  topology: {kind: ring, latency: {uniform: [0.1s, 0.7s]}, bandwidth: 1Mbit/s}
miners:
  - {name: a, hash_power: 30%, transactions: 50, schedule: [{at: 10min, hash_power: 50%}]}
  - {name: h, hash_power: 20%, hop: {join_below: 1, leave_above: 1.3}}
  - {name: s, hash_power: 20%, strategy: selfish}
  - {name: o, hash_power: rest, count: 2}
simulation: {blocks: 300, replications: 4}
"""
PAIR = "miners: [{name: a}, {name: b}]\nsimulation: {blocks: 2000}\n"


class Chains(ProgramTest):
    def test_all_at_once_gives_the_same_by_threads_resuming_and_its_resolved_scenario(self):
        whole = result("run", EVERYTHING, "--threads", 1, "--out", self.folder)
        self.assertGreater(whole["chain"]["uncle_rate"]["low"], 0.05)
        self.assertIsNone(whole["validation"]["theory"])
        self.assertEqual(result("run", EVERYTHING, "--threads", 3), whole)
        self.assertEqual(result("run", EVERYTHING, "--out", self.folder, "--resume"), whole)
        again = result("run", json.dumps(whole["scenario"]))
        self.assertEqual([again[part] for part in ["scenario", "miners", "chain"]],
                         [whole[part] for part in ["scenario", "miners", "chain"]])
        table = hashrace("run", "-", "--all", input=EVERYTHING).stdout
        self.assertLessEqual(max(map(len, table.splitlines())), 80)
        self.assertRegex(table, r"(?s)Revenue share.*Uncle rate.*Blocks for the work")

    def trace_of(self, algorithm, *settings):
        path = self.folder / "trace.jsonl"
        hashrace("run", "-", "--set", f"chain.retarget={{algorithm: {algorithm}}}", "--set",
                 "simulation={work: sha256, difficulty: 300, blocks: 200, replications: 1}",
                 *[word for each in settings for word in ["--set", each]],
                 "--trace", path, input=EVERYTHING)
        return [json.loads(line) for line in path.read_text().splitlines()]

    def verify(self, blocks, status=0):
        text = "".join(json.dumps(block) + "\n" for block in blocks)
        return hashrace("verify", "-", input=text, status=status).stdout

    def test_verify_follows_each_rule_through_forks(self):
        rules = ["asert, half_life: 5min", "lwma", "cw144", "monero", "digishield, window: 9",
                 "wtema", "dogecoin", "litecoin, every: 20"]
        for rule in rules:
            with self.subTest(rule):
                blocks = self.trace_of(rule, "miners.0.timestamps=-20s")
                self.assertIn("Verified 200 blocks", self.verify(blocks))
                self.assertFalse(all(block["won"] for block in blocks))
                other = "monero" if rule == "cw144" else "cw144"
                self.assertIn("its ancestors set", self.verify(
                    [block | {"retarget_algorithm": other} for block in blocks], status=1))

    def test_verify_holds_timestamps_to_the_bounds_of_the_trace(self):
        blocks = self.trace_of("bitcoin, every: 20, warp_limit: 1min",
                               "miners.0.timestamps=earliest", "miners.1.timestamps=latest",
                               "chain.timestamps.future_limit=3min")
        self.assertIn("Verified 200 blocks", self.verify(blocks))
        for block in blocks:
            self.assertEqual(int.from_bytes(bytes.fromhex(block["header"])[68:72], "little"),
                             int(block["timestamp"]))
        for stricter, words in [({"future_limit": 100}, "the latest that was allowed"),
                                ({"median_limit": 100}, "the latest that was allowed"),
                                ({"median_of": 3}, "its ancestors allow none"),
                                ({"retarget_warp_limit": 0}, "its ancestors allow none before")]:
            self.assertIn(words, self.verify([block | stricter for block in blocks], status=1))

    def test_a_breakdown_is_resumed_and_stops_a_precision(self):
        warp = "miners: [{timestamps: warp}]\nchain: {retarget: {}}\nsimulation: {precision: 0.1%}"
        whole = result("run", warp, "--threads", 1, "--out", self.folder)
        self.assertEqual(whole["chain"]["breakdown"]["replications"], 16)
        self.assertEqual(result("run", warp, "--threads", 3), whole)
        self.assertEqual(result("run", warp, "--out", self.folder, "--resume"), whole)

    def test_verify_checks_citations(self):
        blocks = self.trace_of("lwma")
        citing = next(block for block in blocks if block["uncles"] and block["won"])
        child = next(block for block in blocks if block["parent"] == citing["id"])
        for uncles, words in [(citing["uncles"], "cited twice"), ([citing["id"]], "no sibling"),
                              ([999], "not an earlier block")]:
            child["uncles"] = uncles
            self.assertIn(words, self.verify(blocks, status=1))

    def test_nobody_left_is_an_error_that_says_when(self):
        gone = "miners: [{name: a, schedule: [{at: 30d, hash_power: 0}]}"
        for rest in ["]", ", {hop: {join_below: 0.1}}]\nchain: {retarget: {algorithm: asert}}"]:
            said = hashrace("run", "-", input=gone + rest, status=2).stderr
            self.assertRegex(said, r"1: miners.a.schedule: nobody is left to mine after 30 d")

    def test_a_change_at_time_0_is_the_first_power_and_may_not_contradict_it(self):
        change = ["--set", "miners.a.schedule=[{at: 0, hash_power: 3}]"]
        self.assertEqual(result("solve", PAIR, *change)["miners"][0]["hash_share"], 0.75)
        done = hashrace("solve", "-", *change, "--set", "miners.a.hash_power=5", input=PAIR,
                        status=2)
        self.assertIn("miners.a.hash_power: conflicts with the schedule's change", done.stderr)

    def test_rest_takes_up_a_scheduled_change(self):
        scenario = """
miners: [{hash_power: 30%, schedule: [{at: 1s, hash_power: 50%}]}, {count: 2, hash_power: rest}]
simulation: {blocks: 2000}"""
        for miner, share in zip(result("run", scenario)["miners"], [0.5, 0.25, 0.25]):
            self.assertAlmostEqual(miner["simulated"]["work_share"]["mean"], share, places=5)

    def test_what_would_surprise_gets_a_note(self):
        for scenario, words in [
            (PAIR + "chain: {uncles: {}}", "uncles has no effect"),
            (EVERYTHING.replace("join_below: 1,", "join_below: 0.01,"), "'h' never mined"),
            (EVERYTHING.replace("10min", "90d"), "scheduled for 90 d"),
            (PAIR.replace("2000", "2000, warmup: 0") +
             "chain: {block_interval: 13s, retarget: {algorithm: asert, half_life: 2d}}\n"
             "network: {base_delay: 2s}", "longer to settle"),
        ]:
            self.assertIn(words, " ".join(result("run", scenario)["notes"]))

    def test_what_cannot_be_is_refused_with_the_reason(self):
        steps = "miners.a.schedule=[{at: 1d, hash_power: 2}]"
        ring = "network.topology={kind: ring, latency: {exponential: 1}}"
        for settings, words in [
            (["miners.a.hop={}"], "only with chain.retarget"),
            (["chain.retarget={}", "miners.a.hop={join_below: 2}"], "above leave_above"),
            (["chain.retarget={}", "miners.a.hop={}", "miners.b.hash_power=0"], "hoppers left out"),
            (["chain.retarget={algorithm: asert, every: 5}"], "'algorithm: bitcoin'"),
            (["chain.retarget={algorithm: asert, half_life: 288}"], "half_life: is below"),
            ([steps, "market={}"], "without a market"),
            ([steps, "chain.orphaning=window"], "conflicts with a schedule (miners.a.schedule)"),
            ([steps, "double_spend.attacker=b"], "fixed hash shares"),
            ([steps, "deviations.vary=transactions"], "fixed hash shares"),
            ([steps, "miners.b.strategy=optimal"], "one hash share"),
            ([steps, "miners.a.schedule.0.hash_power=5%"], "write them all the same way"),
            ([steps, "miners.a.schedule.0.hash_power=1e17"], "times the hash power"),
            (["miners.a.schedule=[{at: 2d, hash_power: 2}, {at: 1d, hash_power: 2}]"], "in order"),
            (["miners.a.schedule=[{at: 2d}]"], "hash_power: missing"),
            (["chain.uncles={}", "market.model=forks"], "pay nothing"),
            ([steps, "game={}"], "fixed hash shares"),
            (["network.relay.round_trips=1.5"], "only with a network.topology"),
            ([ring, "market.model=forks"], "needs fixed delays"),
            ([ring, "network.topology.latency={}"], "needs one law"),
            ([ring, "network.topology.latency={uniform: [2, 1]}"], "the shorter first"),
        ]:
            with self.subTest(settings):
                options = [word for setting in settings for word in ("--set", setting)]
                self.assertIn(words, hashrace("solve", "-", *options, input=PAIR, status=2).stderr)

    def test_a_network_from_cpr_runs_as_the_same_links_in_yaml(self):
        graph = self.write("cpr.graphml", """<graphml><key id="d" for="edge" attr.name="delay"/>
            <graph><node id="a"/><node id="b"/><node id="c"/>
            <edge source="a" target="b"><data key="d">uniform 10. 30.</data></edge>
            <edge source="b" target="c"><data key="d">exponential 15</data></edge>
            <edge source="c" target="a"><data key="d">constant 9</data></edge></graph></graphml>""")
        links = ("links: [{from: a, to: b, latency: {uniform: [10, 30]}}, "
                 "{from: b, to: c, latency: {exponential: 15}}, {from: c, to: a, latency: 9}]")
        filed, listed = (result("run", PAIR + f"network: {{topology: {{{keys}}}}}")
                         for keys in [f"file: {graph}, latency_unit: s", links])
        self.assertEqual(filed["chain"], listed["chain"])
        self.assertGreater(filed["chain"]["stale_rate"]["low"], 0.005)
