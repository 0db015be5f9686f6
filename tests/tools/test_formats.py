"""JSON, CSV and traces, read by other means than the program's own."""

import hashlib
import io
import json
import math

import pandas
from program import ProgramTest, hashrace, result

MARKET = """
miners: [{name: '=1+1', transactions: 100}, {name: 'a,"b"', transactions: 300}]
market: {}
simulation: {blocks: 2000}
"""
REAL = """
preset: paper
miners: [{name: a, delay: 200}, {name: b, delay: 90}]
simulation: {work: sha256, difficulty: 100, blocks: 120, warmup: 0, replications: 2}
"""


def double_hash(data):
    return hashlib.sha256(hashlib.sha256(data).digest()).digest()


def target_of(header):
    bits = int.from_bytes(header[72:76], "little")
    return (bits & 0x7FFFFF) << 8 * ((bits >> 24) - 3)


class Results(ProgramTest):
    def test_means_are_ratios_of_totals(self):
        found = result("run", MARKET)
        chain = found["chain"]
        self.assertEqual((found["format"], chain["found"]), (2, 32000))
        self.assertEqual(sum(m["simulated"]["won"] for m in found["miners"]), chain["won"])
        for miner in found["miners"]:
            seen = miner["simulated"]
            self.assertEqual(seen["win_rate"]["mean"], seen["won"] / chain["found"])
            self.assertEqual(seen["share"]["mean"], seen["won"] / chain["won"])
            self.assertEqual(seen["stale_rate"]["mean"], (seen["found"] - seen["won"]) / seen["found"])
            formula = miner["hash_share"] * math.exp(-0.005 * miner["transactions"] / 600)
            self.assertAlmostEqual(miner["analytic"]["win_rate"], formula, places=15)

    def test_nothing_observed_is_null(self):
        found = result("run", "miners: [{delay: 1e9}, {hash_power: 0}]\nsimulation: {blocks: 9}",
                       "--set", "chain.orphaning=window")
        self.assertIsNone(found["miners"][1]["simulated"]["stale_rate"])
        self.assertIsNone(found["miners"][0]["simulated"]["share"])
        self.assertIsNone(found["chain"]["block_interval"])

    def test_the_resolved_scenario_gives_the_same_result(self):
        for sweep in ["", "sweep: {network.base_delay: {from: 0, to: 1min, step: 30s}}"]:
            first = result("run", MARKET + sweep)
            self.assertEqual(result("run", json.dumps(first["scenario"])), first)

    def test_a_point_of_a_sweep_is_a_run_on_the_same_draws(self):
        sweep = result("run", MARKET + "sweep: {network.base_delay: {from: 0, to: 2, step: 0.1}}")
        self.assertEqual(sweep["points"][3]["set"], {"network.base_delay": 0.3})
        alone = result("run", MARKET, "--set", "network.base_delay=300ms")
        self.assertEqual(sweep["points"][3]["miners"], alone["miners"])
        won = [point["chain"]["won"] for point in sweep["points"]]
        self.assertEqual(won, sorted(won, reverse=True))

    def test_csv_loads_with_every_digit_and_no_formula(self):
        scenario = MARKET + "sweep: {market.pricing: [uniform, discriminatory], seed: [1, 2]}"
        text = hashrace("run", "-", "--csv", "--out", self.folder, input=scenario).stdout
        self.assertEqual((self.folder / "miners.csv").read_text(), text)
        table = pandas.read_csv(io.StringIO(text), converters={"utility_low": float, "profit": float})
        points = json.loads((self.folder / "result.json").read_text())["points"]
        miners = [miner for point in points for miner in point["miners"]]
        self.assertEqual(list(table["name"]), ["'=1+1", 'a,"b"'] * 4)
        self.assertEqual(list(table["seed"]), [1, 1, 2, 2] * 2)
        self.assertEqual(list(table["utility_low"]), [m["simulated"]["utility"]["low"] for m in miners])
        self.assertEqual(list(table["profit"])[::2], [point["market"]["profit"] for point in points])


class Traces(ProgramTest):
    def trace(self, *arguments):
        hashrace("run", "-", "--trace", self.folder / "trace.jsonl", *arguments, input=REAL)
        return [json.loads(line) for line in (self.folder / "trace.jsonl").read_text().splitlines()]

    def verify(self, blocks, status):
        text = "".join(json.dumps(block) + "\n" for block in blocks)
        done = hashrace("verify", "-", input=text, status=status)
        return done.stdout + done.stderr

    def test_hashes_targets_and_links_hold_in_python_too(self):
        for setting in ["chain.orphaning=window", "chain.orphaning=longest_chain",
                        "network.topology.kind=ring", "miners.a.strategy=selfish"]:
            blocks = self.trace("--set", setting)
            self.assertEqual([block["id"] for block in blocks], list(range(1, 121)))
            hashes = {0: bytes(32)}
            for block in blocks:
                header = bytes.fromhex(block["header"])
                hashes[block["id"]] = double_hash(header)
                self.assertEqual(double_hash(header)[::-1].hex(), block["hash"])
                self.assertLessEqual(int(block["hash"], 16), target_of(header))
                self.assertEqual(header[4:36], hashes[block["parent"]])
                self.assertEqual(header[36:68], double_hash(block["coinbase"].encode()))
            self.assertIn("Verified 120 blocks", self.verify(blocks, 0))

    def test_a_target_follows_from_the_block_s_own_ancestors(self):
        blocks = self.trace("--set", "chain.retarget.every=8")
        self.verify(blocks, 0)
        by_id = {0: {"timestamp": 0, "height": 0}} | {block["id"]: block for block in blocks}
        for block in blocks:
            if block["parent"] == 0:
                continue
            first = parent = by_id[block["parent"]]
            factor = 1
            if block["height"] % 8 == 0:
                while first["height"] % 8:
                    first = by_id[first["parent"]]
                factor = min(4, max(0.25, (parent["timestamp"] - first["timestamp"]) / (8 * 600)))
            ours, theirs = (target_of(bytes.fromhex(each["header"])) for each in (block, parent))
            self.assertAlmostEqual(ours / theirs / factor, 1, delta=2**-15)

    def test_verify_names_the_first_bad_block(self):
        blocks = self.trace()
        bad = blocks[40]
        header = bytes.fromhex(bad["header"])

        def mined(start, meets=True):
            for nonce in range(10**6):
                tried = start + nonce.to_bytes(4, "little")
                if (int.from_bytes(double_hash(tried), "little") <= target_of(tried)) == meets:
                    return {"header": tried.hex(), "hash": double_hash(tried)[::-1].hex()}

        for change, reason in [
            ({"hash": "0" * 64}, "not the double SHA-256"),
            ({"header": bad["header"][:-2]}, "160 hexadecimal"),
            (mined(header[:76], meets=False), "does not meet its target"),
            (mined(header[:4] + bytes(32) + header[36:76]), "parent's hash"),
            (mined(header[:72] + bytes.fromhex("ffff7f20")), "ancestors set"),
            ({"miner": "thief"}, "does not commit"),
            ({"height": 999}, "height"),
            ({"parent": 99}, "earlier block"),
            ({"time": 0}, "before the previous"),
        ]:
            tampered = blocks[:40] + [bad | change] + blocks[41:80] + [blocks[80] | {"height": 0}]
            self.assertRegex(self.verify(tampered, 1), f":41: block 41 is bad: .*{reason}")
        self.assertIn("block 41 should be here", self.verify(blocks[:40] + blocks[41:], 1))
        self.assertIn("winning chain", self.verify([block | {"won": True} for block in blocks], 1))

    def test_headers_commit_to_their_times(self):
        blocks = self.trace()
        for change in [lambda t: t * 60, lambda t: t / 2, lambda t: t + 1]:
            moved = [block | {key: change(block[key]) for key in ["time", "work_started", "timestamp"]} for block in blocks]
            self.assertIn("its header's time is", self.verify(moved, 1))
        self.verify([block | {"time": block["time"] * 60} for block in blocks], 1)

    def test_a_header_s_time_wraps_around(self):
        blocks = self.trace("--set", "chain.block_interval=1e8")
        self.assertGreater(blocks[-1]["work_started"], 2**32)
        self.verify(blocks, 0)

    def test_verify_refuses_what_is_not_a_real_work_trace(self):
        self.assertIn("header: is missing", self.verify(self.trace("--set", "simulation.work=sampled"), 2))
        self.assertIn("no blocks", self.verify([], 2))
        for line in ['{"id": 1', '{"id": 1, "id": 2}', "[" * 500]:
            self.assertIn(":1:", hashrace("verify", "-", input=line, status=2).stderr)

    def test_verify_reads_a_trace_as_windows_saves_it(self):
        text = "".join(json.dumps(block) + "\r\n" for block in self.trace())
        hashrace("verify", self.write("windows.jsonl", text.encode("utf-8-sig")))
