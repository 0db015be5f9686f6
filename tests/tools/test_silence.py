"""An idle key gets a warning, and a default that would decide the result is refused."""

import json
import re

from program import ROOT, SCENARIOS, ProgramTest, hashrace, result

TWO = "miners: [{name: a}, {name: b}]\n"
FULL = "miners: [{name: a, transactions: 10}, {name: b, transactions: 10}]\n"
OWN_DELAYS = "miners: [{name: a, delay: 9s, transactions: 10}, {name: b, delay: 1s}]\n"
PRICED = "miners: [{name: a, price: 50}, {name: b, price: 60}]\nmarket: {pricing: fixed}\n"
LINK = "links: [{from: a, to: b, latency: 9s, bandwidth: 1kbit/s}]"
REGIONS = ("regions: [{name: r, upload: 1kbit/s, latency: {r: 9s}}, "
           "{name: s, upload: 1kbit/s, latency: {r: 5s, s: 1s}}]")
SIZELESS = "network.block_bytes.base=0"


def graph(keys, miners=TWO):
    return miners + f"network: {{topology: {{{keys}}}}}\n"


RING = graph("kind: ring, latency: 9s")
SLOW_RING = graph("kind: ring, latency: 9s, bandwidth: 1kbit/s")

# A scenario, the idle setting, a setting that gives it an effect, and any that the scenario needs.
IDLE = [
    (TWO, "chain.fee_per_transaction=5", "miners.a.transactions=1"),
    (TWO, "chain.fee_halving=5", "miners.a.transactions=1"),
    (TWO, "network.delay_per_transaction=1s", "miners.a.transactions={mean: 5, stddev: 1}"),
    (OWN_DELAYS, "network.delay_per_transaction=1s", "miners.a.delay=null"),
    (OWN_DELAYS, "network.base_delay=5s", "miners.b.delay=null"),
    (OWN_DELAYS, "miners.a.transactions=7", "chain.fee_per_transaction=1",
     "chain.fee_per_transaction=0"),
    (TWO, "simulation.difficulty=64", "simulation.work=sha256"),
    (RING, "network.block_bytes.base=1GB", "network.topology.bandwidth=1Gbit/s"),
    (RING, "network.block_bytes.base=1GB", "network.topology.regions=internet-2019"),
    (graph("kind: ring", FULL), "network.block_bytes.per_transaction=1kB",
     "network.topology.bandwidth=1e6"),
    (SLOW_RING, "network.block_bytes.per_transaction=1kB", "miners.a.transactions=1"),
    (RING, "network.topology.bandwidth=1kbit/s", "network.block_bytes.base=1", SIZELESS),
    (graph(LINK), "network.topology.links.0.bandwidth=5", "network.block_bytes.base=1", SIZELESS),
    (graph(LINK), "network.topology.bandwidth=5", "network.topology.links.0.bandwidth=null"),
    (graph(LINK), "network.topology.regions=internet-2019",
     "network.topology.links.0.latency=null", "network.topology.draws=1"),
    (graph("kind: ring, " + REGIONS), "network.topology.bandwidth=1Mbit/s",
     "network.topology.regions.0.upload=1e9"),
    (graph("kind: ring, " + REGIONS), "network.topology.regions.0.download=5",
     "network.block_bytes.base=1", SIZELESS),
    (graph("kind: ring, " + REGIONS, "miners: [{name: a, region: r}, {name: b, region: s}]\n"),
     "network.topology.regions.0.share=9", "miners.b.region=null"),
    (graph("kind: small_world, nodes: 5, degree: 2, latency: 9s"), "network.topology.rewiring=0.9",
     "network.topology.nodes=6"),
    (graph("file: links.csv"), "network.topology.latency_from_distance=false",
     "network.topology.file=map.dot", "network.topology.latency=1s"),
    ("miners: [{name: a, count: 3}]\n", "miners.a.hash_power=7", None),
    ("miners: [{name: a, strategy: selfish, hash_power: 0}, {name: b}]\n", "miners.a.gamma=1",
     "miners.a.hash_power=1"),
    (PRICED, "market.price=70", "miners.a.price=null"),
    (PRICED, "market.max_price=500", "miners.a.price=400"),
]

MARKET = "market: {model: paper}\n"

# A scenario, the key whose default would decide it, and that default in the paper.
DOMINANT = [
    (graph("kind: ring, latency: 100ms", "miners: [{count: 9, transactions: 8000}]\n"),
     "network.delay_per_transaction", "5ms"),
    ("miners: [{count: 2, transactions: 8000}]\nchain: {block_interval: 25s}\n" + MARKET,
     "network.delay_per_transaction", "5ms"),
    (graph("kind: ring, latency: 10ms, bandwidth: 1kbit/s"), "network.block_bytes.base", 80),
    (graph("kind: ring, latency: 100ms, bandwidth: 10Mbit/s"), "network.block_bytes.base", 80),
    (FULL + "chain: {reward: 3.125}\nmarket: {min_demand: 0.01}", "chain.fee_per_transaction", 20),
    (FULL + "chain: {fee_per_transaction: 1e-4}\n" + MARKET, "chain.reward", 10000),
    (TWO + "chain: {reward: 1e6}\nmarket: {}", "market.max_demand", 100),
    (TWO + "chain: {reward: 3.125}\nmarket: {}", "market.min_demand", 0.01),
    (TWO + "market: {pricing: fixed, price: 1, max_demand: 1e4}", "market.cost_rate", 0.001),
]

# The same for keys that not even the paper's preset leaves out, with a value that will do.
REQUIRED = [
    (graph("kind: ring"), "network.topology.latency", 0),
    ("miners: [{name: a, hash_power: 0.3}, {name: b}]", "miners.b.hash_power", 0.7),
    ("miners: [{name: a, hash_power: 30}, {name: b}]", "miners.b.hash_power", 1),
]


def settings(*given):
    return [word for setting in given for word in ("--set", setting)]


def warnings(scenario, *given):
    return hashrace("solve", "-", *settings(*given), input=scenario).stderr


class IdleKeys(ProgramTest):
    def test_a_key_is_called_idle_only_while_it_changes_nothing(self):
        self.write("links.csv", "from,to,latency\na,b,9s\n")
        self.write("map.dot",
                   "graph { a [latitude=0, longitude=0]; b [latitude=50, longitude=9]; a -- b }")
        for text, setting, remedy, *needed in IDLE:
            with self.subTest(setting=setting, scenario=text):
                path = self.write("s.yaml", text + "preset: paper\n"
                                  "simulation: {blocks: 1000, replications: 2}")
                warning = setting.split("=")[0] + ": has no effect, since"
                done = hashrace("run", path, "--json", *settings(*needed, setting))
                self.assertEqual(done.stderr.count(warning), 1, done.stderr)
                without = result("run", path, *settings(*needed))
                self.assertEqual(self.numbers(json.loads(done.stdout)), self.numbers(without))
                if remedy:
                    mended = hashrace("solve", path, *settings(*needed, setting, remedy))
                    self.assertNotIn(warning, mended.stderr)

    @staticmethod
    def numbers(found):
        return found["chain"], [(miner["delay"], miner["simulated"]) for miner in found["miners"]]

    def test_a_precision_that_may_add_nothing(self):
        self.assertIn("simulation.precision: has no effect",
                      warnings(TWO + "simulation: {precision: 1%, max_replications: 16}"))
        self.assertEqual(warnings(TWO + "simulation: {precision: 1%, max_replications: 17}"), "")

    def test_in_a_sweep_a_key_must_be_idle_at_every_point(self):
        scenario = TWO + "simulation: {difficulty: 64}\n"
        self.assertNotIn("difficulty",
                         warnings(scenario + "sweep: {simulation.work: [sampled, sha256]}"))
        unrelated = warnings(scenario + "sweep: {chain.reward: [1, 2]}")
        self.assertEqual(unrelated.count(":2: simulation.difficulty"), 1)
        swept = warnings(TWO + "sweep: {simulation.difficulty: [16384, 64]}")
        self.assertEqual(swept.count("warning"), 1)

    def test_defaults_and_zeros_are_not_warned_of(self):
        for scenario in [RING, OWN_DELAYS + "preset: paper", PRICED,
                         "miners: [{count: 10, hash_power: 10%}]"]:
            self.assertEqual(warnings(json.dumps(result("solve", scenario)["scenario"])), "")
        zeros = ["network.delay_per_transaction=0s", "chain.fee_per_transaction=0"]
        self.assertEqual(warnings(RING, *zeros), "")


class DominantDefaults(ProgramTest):
    def assert_refused(self, scenario, key, *given):
        said = hashrace("solve", "-", *settings(*given), input=scenario, status=2).stderr
        self.assertEqual(re.findall(r"(?m)^error: standard input:\d+: (\S+):", said), [key])
        return said

    def test_each_is_refused_until_it_is_written_out_or_the_paper_s_is_asked_for(self):
        for scenario, key, default in DOMINANT:
            with self.subTest(key=key, scenario=scenario):
                self.assert_refused(scenario, key)
                written = result("solve", scenario, *settings(f"{key}={default}"))
                self.assertEqual([note for note in written["notes"] if note.startswith(key)], [])
                preset = result("solve", scenario, *settings("preset=paper"))
                for name in ["delay", "hash_share", "demand"]:
                    self.assertEqual(*([miner.get(name) for miner in found["miners"]]
                                       for found in (written, preset)))

    def test_some_are_refused_under_the_paper_s_preset_too(self):
        for scenario, key, value in REQUIRED:
            with self.subTest(key=key, scenario=scenario):
                self.assert_refused(scenario, key, "preset=paper")
                self.assertEqual(warnings(scenario, f"{key}={value}"), "")

    def test_the_size_of_a_transaction_is_named_until_it_is_written_out(self):
        scenario = graph("kind: ring, bandwidth: 100kbit/s", FULL)
        key, checking = "network.block_bytes.per_transaction", "network.delay_per_transaction=5ms"
        assumed = result("solve", scenario, *settings(checking))
        self.assertEqual(sum(note.startswith(key) and "by default" in note
                             for note in assumed["notes"]), 1)
        written = result("solve", scenario, *settings(checking, f"{key}=250"))
        self.assertEqual((written["notes"], written["miners"]), ([], assumed["miners"]))

    def test_the_part_of_the_delay_is_measured(self):
        # A hop takes the latency and 8000 times 5 ms.
        scenario = graph("kind: ring, latency: 10s", "miners: [{count: 9, transactions: 8000}]\n")
        self.assertIn("adds 40 s to every hop and makes about 80%",
                      self.assert_refused(scenario + MARKET, "network.delay_per_transaction"))
        self.assertNotIn("delay_per_transaction",
                         warnings(scenario + MARKET, "network.topology.latency=41s"))

    def test_the_bundled_scenarios_and_the_readme_get_no_warning(self):
        examples = re.findall(r"```yaml\n(.*?)```", (ROOT / "README.md").read_text(), re.S)
        table = 'files: {pools.csv: "pool,blocks\\na,1\\nb,2"}'
        examples = [each + table if "pools.csv" in each else each for each in examples]
        for scenario in [path.read_text() for path in SCENARIOS.rglob("*.yaml")] + examples:
            told = warnings(scenario.replace("count: 10000", "count: 200"))
            self.assertNotRegex(told, "by default|no effect|the same at all|add up to", scenario)
