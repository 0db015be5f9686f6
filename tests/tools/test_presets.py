"""The presets of real chains, and answers in their coins."""

import json

from program import ProgramTest, hashrace, result

POOLS = """
network: {base_delay: 2s}
miners:
  - {name: mine, hash_power: 1%}
  - {name: large, hash_power: 39%}
  - {name: other, hash_power: 10%, count: 6}
"""


def chain_of(preset, *settings, more=""):
    words = [word for each in settings for word in ["--set", each]]
    return result("solve", f"preset: {preset}\n{more}\n{POOLS}", *words)["scenario"]["chain"]


class Presets(ProgramTest):
    def test_each_has_the_facts_of_its_chain(self):
        for name, coin, interval, reward, rule, median_of in [
                ("bitcoin", "BTC", 600, 3.125, {"algorithm": "bitcoin", "every": 2016}, 11),
                ("litecoin", "LTC", 150, 6.25, {"algorithm": "litecoin", "every": 2016}, 11),
                ("dogecoin", "DOGE", 60, 10000, {"algorithm": "dogecoin"}, 11),
                ("monero", "XMR", 120, 0.6, {"algorithm": "monero"}, 60),
                ("zcash", "ZEC", 75, 1.25, {"algorithm": "digishield", "window": 17}, 11),
                ("zcash-nu7", "ZEC", 25, 0.41666668,
                 {"algorithm": "digishield", "window": 102}, 11),
                ("grin", "GRIN", 60, 60, {"algorithm": "wtema", "half_life": 4 * 3600}, 1)]:
            bounds = {"median_of": median_of, "may_equal": name == "monero",
                      "future_limit": 300 if name == "grin" else 7200}
            bounds |= {"median_limit": 5400} if coin == "ZEC" else {}
            self.assertEqual(chain_of(name), {
                "block_interval": interval, "reward": reward, "fee_per_transaction": 0,
                "coin": coin, "orphaning": "longest_chain", "ties": "first_seen",
                "retarget": rule, "timestamps": bounds})

    def test_own_keys_win_and_a_rule_of_its_own_takes_none_of_the_presets_keys(self):
        chain = chain_of("zcash-nu7", more="chain: {reward: 2, retarget: {algorithm: lwma}}")
        self.assertEqual((chain["reward"], chain["block_interval"]), (2, 25))
        self.assertEqual(chain["retarget"], {"algorithm": "lwma", "window": 60})
        self.assertEqual(chain_of("bitcoin", "chain.retarget.warp_limit=2h")["retarget"],
                         {"algorithm": "bitcoin", "every": 2016, "warp_limit": 7200})

    def test_null_turns_off_what_a_preset_has_and_brings_back_its_numbers(self):
        self.assertNotIn("retarget", chain_of("bitcoin", more="chain: {retarget: null}"))
        self.assertNotIn("retarget", chain_of("bitcoin", "chain.retarget=null"))
        unlimited = chain_of("zcash", "chain.timestamps.median_limit=null")
        self.assertNotIn("median_limit", unlimited["timestamps"])
        restored = chain_of("bitcoin", "chain.reward=null", more="chain: {reward: 1}")
        self.assertEqual(restored["reward"], 3.125)
        swept = result("solve", "preset: bitcoin\nsweep: {chain.retarget: [null, {}]}" + POOLS)
        self.assertEqual(["retarget" in point["scenario"]["chain"] for point in swept["points"]],
                         [False, True])

    def test_a_fault_in_a_presets_key_is_told_at_its_line(self):
        slow = "chain: {block_interval: 10min}\npreset: zcash" + POOLS
        said = hashrace("solve", "-", input=slow, status=2).stderr
        self.assertRegex(said, r":2.*chain\.timestamps\.median_limit.*write null")

    def test_the_resolved_scenario_runs_again_without_the_preset(self):
        for more, settings in [
                ("preset: monero", []),
                ("sweep: {preset: [bitcoin, zcash, null]}", []),
                ("sweep: {preset: [grin, zcash]}", ["--set", "chain.retarget=null"])]:
            first = result("run", more + POOLS, "--set", "simulation.blocks=2000", *settings)
            self.assertNotIn("preset", first["scenario"])
            again = result("run", json.dumps(first["scenario"]))
            for one, other in zip(first.get("points", [first]), again.get("points", [again]),
                                  strict=True):
                self.assertNotIn("preset", one["scenario"])
                self.assertEqual([one[part] for part in ["scenario", "miners"]],
                                 [other[part] for part in ["scenario", "miners"]])

    def test_a_small_pools_loss_in_a_year_is_that_of_the_first_order(self):
        found = result("run", "preset: bitcoin" + POOLS, "--set", "network.base_delay=6s",
                       "--set", "simulation.replications=64")
        # Its gain is 2·λτ·(α − Σα²), and a year has 52,596 intervals.
        # The next term is about λτ of that.
        loss = 2 * 0.01 * (0.01 - (0.01**2 + 0.39**2 + 6 * 0.1**2)) * 0.01 * 52596 * 3.125
        mine = found["miners"][0]
        self.assertAlmostEqual(mine["theory"]["gain_per_year"]["value"] / loss, 1, delta=0.015)
        self.assert_covers(mine["simulated"]["gain_per_year"], loss, within=1.2)
        self.assertRegex(found["answers"][0],
                         r"^In a year, .* is -\d\S* \[.*\] BTC for mine and \+.* BTC for large\.")

    def test_a_year_is_given_only_where_it_is_what_a_miner_earns(self):
        selfish = ["--set", "miners.large.strategy=selfish"]
        for more, given in [(selfish, True), (selfish + ["--set", "chain.retarget=null"], False),
                            (["--set", "miners.mine.hop={}"], False)]:
            found = result("run", "preset: bitcoin\nsimulation: {blocks: 5000}" + POOLS, *more)
            self.assertEqual("gain_per_year" in found["miners"][0]["simulated"], given)

    def test_nothing_that_is_shown_has_reward_units_but_a_name(self):
        scenario = self.write("s.yaml",
                              "preset: bitcoin\nluck: {}\nsimulation: {blocks: 60000}" + POOLS)
        settings = ["--set", "miners.mine.cost=3"]
        text = hashrace("run", scenario, "--all", "--out", self.folder / "out", *settings).stdout
        self.assertIn("BTC per hour", text)
        report = (self.folder / "out/report.html").read_text()
        self.assertNotIn("reward unit", " ".join(text.split()) + report)
        named = result("run", scenario, *settings, "--set", "miners.mine.name=reward units")
        self.assertIn("reward units makes", " ".join(named["answers"]))
