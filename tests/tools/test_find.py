"""`find` from the command line: what it says, what it refuses, and that it repeats itself."""

import csv
import json
import math

from interrupting import outputs, running_until
from program import PROGRAM, ProgramTest, hashrace, result

DELAY = """
chain: {orphaning: window}
miners: [{name: a}, {name: b}]
find:
  key: network.base_delay
  between: [0s, 5min]
  where: chain.stale_rate
  equals: 10%
simulation: {blocks: 5000}
"""


def settings(*given):
    return [word for setting in given for word in ("--set", setting)]


class Find(ProgramTest):
    def test_the_first_sentence_is_the_value_and_the_race_is_run_there(self):
        found = result("run", DELAY)
        value = found["find"]["value"]
        self.assert_covers(value, -600 * math.log(0.9), within=3)
        self.assertTrue(found["answers"][0].startswith(
            "The overall stale rate reaches 10% when the base delay is "
            "{mean:.1f} s [{low:.1f}, {high:.1f}].".format(**value)), found["answers"][0])
        self.assertEqual(found["scenario"]["network"]["base_delay"], value["mean"])
        plain = result("run", json.dumps(found["scenario"]), "--set", "find=null")
        self.assertEqual(plain["miners"], found["miners"])

    def test_the_resolved_scenario_gives_the_same_result(self):
        for given in ([], ["sweep={find.equals: [5%, 10%]}"],
                      ["miners.b.hash_power=rest",
                       "find={key: miners.a.hash_power, between: [0%, 90%], "
                       "where: miners.a.share, equals: {count: 300, of: 1000}}"],
                      # The default half-life follows the interval.
                      ["chain={retarget: {algorithm: asert}}", "network.base_delay=9s",
                       "simulation.warmup=0",
                       "find.key=chain.block_interval", "find.between=[10s, 10min]",
                       "find.equals=3%"],
                      # So does the number of nodes follow the miners.
                      ["chain={}", "network.topology={kind: ring, latency: 9s}",
                       "find.key=miners.b.count",
                       "find.between=[2, 30]", "find.equals=4%", "simulation.blocks=500"]):
            with self.subTest(given=given):
                found = result("run", DELAY, *settings(*given))
                self.assertIsNotNone(found.get("points", [found])[-1]["find"]["value"])
                self.assertEqual(result("run", json.dumps(found["scenario"])), found)

    def test_threads_and_resuming_give_the_same_bytes(self):
        file = self.write("s.yaml",
                          DELAY.replace("5000", "1e5") + "sweep: {find.equals: [5%, 10%]}")
        hashrace("run", file, "--out", self.folder / "whole", "--threads", 1)
        size = (self.folder / "whole/resume.bin").stat().st_size
        out = self.folder / "out"
        command = [PROGRAM, "run", file, "--out", out, "--threads", 3, "--resume"]
        for part in (1, 4, 7):
            with running_until(command, out / "resume.bin", size * part // 8):
                pass
        hashrace(*command[1:])
        self.assertEqual(outputs(out), outputs(self.folder / "whole"))
        self.assertEqual((out / "resume.bin").stat().st_size, size)

    def test_a_sweep_has_a_table_and_columns(self):
        given = settings("sweep={find.equals: [10%, 90%]}")
        text = hashrace("run", "-", *given, input=DELAY).stdout
        self.assertIn("Base delay that meets the target", text)
        self.assertIn("No value was found at target = 90%.", " ".join(text.split()))
        hashrace("run", "-", *given, "--out", self.folder, input=DELAY)
        with open(next(self.folder.glob("*.csv")), encoding="utf-8-sig") as file:
            first, *_, last = csv.DictReader(file)
        self.assertAlmostEqual(float(first["theory_find_value"]), -600 * math.log(0.9), delta=0.01)
        self.assertLess(float(first["find_value_low"]), float(first["find_value"]))
        self.assertEqual((last["find_value"], float(last["find_at"])), ("", 300))

    def test_a_precision_narrows_the_interval(self):
        plain, precise = (result("run", DELAY, *given)["find"]["value"]
                          for given in ([], settings("simulation.precision=0.5%")))
        self.assertGreater((plain["high"] - plain["low"]) / 2 / plain["mean"], 0.01)
        self.assertLess((precise["high"] - precise["low"]) / 2 / precise["mean"], 0.007)

    def test_the_trace_of_real_work_is_of_the_value_found(self):
        trace = self.folder / "trace"
        result("run", DELAY, "--trace", trace, *settings(
            "chain={retarget: {every: 10}}", "network.base_delay=9s",
            "find.key=chain.block_interval",
            "find.between=[20s, 10min]", "find.where=chain.block_interval", "find.equals=200s",
            "simulation={work: sha256, difficulty: 30, blocks: 60, warmup: 0}"))
        hashrace("verify", trace)

    def test_a_plural_key_is_a_number_of_things(self):
        found = result("solve", "miners: [{name: a, hash_power: 10%}, {hash_power: rest}]\n"
                                "double_spend: {attacker: a}\n"
                                "find: {key: double_spend.confirmations, between: [1, 30], "
                                "where: double_spend.success, equals: 0.1%}")
        # I_0.36(6, 1/2) is the first below the target.
        self.assertIn("when the number of confirmations is 6. It is 0.05914% there.",
                      found["answers"][0])

    def test_refusals(self):
        for given, words in [
                (["find.key=base_delay"],
                 "find.key: 'base_delay' is no key; write network.base_delay"),
                (["find.key=hash_power"], "write miners.NAME.hash_power"),
                (["find.equals=48/53000"], "1%, or an observed count as {count: 48, of: 53000}"),
                (["find.equals=48 of 53000"], "{count: 48, of: 53000}"),
                (["find.where=fork_rate.nothing"], "chain.block_interval"),
                (["find.where=block_interval"], "did you mean 'chain.block_interval'?"),
                (["find.where=market.providers.a.share"], "market.providers has no entry 'a'"),
                (["find.key=chain.orphaning"], "takes no single number"),
                (["find.key=seed"], "is no part of the race"),
                (["find.key=miners.c.delay"], "miners has no entry 'c'"),
                (["find.between=[1s]"], "find.between: expected the least and the greatest"),
                (["find.between=[9s, 1s]"], "needs a smaller and then a larger"),
                (["find.between=[1s, 2 parsecs]"], "'2 parsecs'"),
                (["find.between=[1s, 1e16]"], "out of range"),
                (["find.between=null"], "find.between: missing"),
                (["find.where=chain.stale_rat"], "did you mean 'chain.stale_rate'"),
                (["find.equals=5s"], "is a time, but 'chain.stale_rate' is in %"),
                (["find.where=chain.block_interval"], "is a percentage"),
                (["find.equals={count: 9, of: 3}"], "is more than 'of'"),
                (["network.base_delay=1s"], "also set find=null"),
                (["sweep={network.base_delay: [1, 2]}"], "is also swept"),
                (["find.key=miners.a.transactions", "find.between=[0, 9]"],
                 "delay_per_transaction: missing"),
                (["miners.b.hash_power=rest", "find.key=miners.a.hash_power",
                  "find.between=[1%, 100%]"],
                 "nothing is left for 'rest'"),
                (["miners=[{name: a, hash_power: 60}, {name: b, hash_power: 40}]",
                  "find.key=miners.a.hash_power",
                  "find.between=[10, 90]"], "make a whole of 100")]:
            with self.subTest(given=given):
                self.assertIn(words,
                              hashrace("run", "-", *settings(*given), input=DELAY, status=2).stderr)
