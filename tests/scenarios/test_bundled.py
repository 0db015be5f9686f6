"""Each bundled scenario shows what its comment says. test_paper.py has the paper's figures."""

import math

from program import SCENARIOS, ProgramTest, hashrace, result


def run(name, *arguments):
    return result("run", SCENARIOS / f"{name}.yaml", *arguments)


class Bundled(ProgramTest):
    def test_each_has_a_test(self):
        for path in SCENARIOS.glob("*.yaml"):
            self.assertTrue(hasattr(self, f"test_{path.stem}") or path.stem == "formula_error", path)

    def test_three_miners(self):
        found = run("three_miners")
        self.assertEqual(round(found["market"]["profit"], 3), 9271.261)
        self.assertEqual([round(m["price"], 3) for m in found["miners"]], [81.089, 90.786, 100])
        self.assertEqual(found["validation"]["verdict"], "agrees")

    def test_hundred_miners(self):
        found = run("hundred_miners")
        # The paper's closed form, which holds here to the few miners that are at their least.
        values = [(1e4 + 20 * m["transactions"]) * math.exp(-m["delay"] / 600) for m in found["miners"]]
        self.assertAlmostEqual(found["market"]["total_demand"], 99 / sum(100 / a for a in values), delta=0.01)
        self.assertEqual(found["validation"]["verdict"], "agrees")

    def test_real_work(self):
        found = run("real_work")
        self.assertEqual(found["validation"]["verdict"], "agrees")
        self.assertAlmostEqual(found["work"]["hashes"] / 4096, 16000, delta=4 * math.sqrt(16000))
        for miner in found["miners"]:
            wins = miner["simulated"]["win_rate"]
            expected = miner["hash_share"] * math.exp(-0.0005 * miner["transactions"])
            self.assert_covers(wins, expected, within=0.015)
        self.assertLess(wins["high"], miner["hash_share"], "orphaning should show")

    def test_bitcoin_pools(self):
        sought = run("bitcoin_pools")["find"]
        for end, delay in [("mean", 0.69), ("low", 0.51), ("high", 0.91)]:
            self.assertAlmostEqual(sought["value"][end], delay, delta=0.02)
            # To first order a miner gains 2·λτ·(α − Σα²) of a fair share, and a year has 52,596 blocks.
            gain = 2 * sought["value"][end] / 600 * (0.01 - 0.2106) * 0.01 * 52596 * 3.125
            other = {"low": "high", "high": "low"}.get(end, end)
            self.assertAlmostEqual(sought["year"]["gain"][other], gain, delta=0.005)
        found = run("bitcoin_pools", "--set", "find=null", "--set", "preset=null",
                    "--set", "network.base_delay=10s", "--set", "simulation.replications=50")
        self.assert_covers(found["chain"]["stale_rate"], 0.01295, within=1e-4)
        self.assertEqual(found["validation"]["verdict"], "agrees")
        self.assertEqual(found["validation"]["formula"]["verdict"], "differs")

    def test_providers(self):
        markets = [point["market"] for point in run("providers", "--set", "simulation.blocks=1e4")["points"]]
        for market, price in zip(markets, [100] + [30 * m / (m - 1) for m in (2, 3, 5, 10)], strict=True):
            self.assertAlmostEqual(market["mean_price"], price, delta=1e-5)
        welfare = [market["welfare"] for market in markets]
        self.assertEqual(welfare, sorted(welfare, reverse=True))

    def test_fog_or_cloud(self):
        found = run("fog_or_cloud", "--set", "simulation.blocks=5e4")
        # Their useful units cost the same there.
        self.assertAlmostEqual(found["find"]["value"]["mean"], 5 / math.log(0.05 / 0.045), delta=1e-3)
        self.assertEqual(found["validation"]["waste"]["verdict"], "agrees")
        self.assertRegex(found["answers"][0], r"^The share of fog reaches 50% .* It is higher below")

    def test_fork_market(self):
        found = run("fork_market", "--set", "simulation.blocks=2e4")
        self.assertRegex(found["answers"][0], r"^Equilibrium: fails at some points\.")
        points = found["points"]
        by_setting = {tuple(point["set"].values()): point for point in points}
        for setting, profit, verdict in [((10, "uniform", "paper"), 8361.719, "fails"),
                                         ((10, "uniform", "forks"), 9200.489, "holds"),
                                         ((10, "discriminatory", "forks"), 9385.796, "holds"),
                                         ((600, "uniform", "paper"), 9135.737, "holds"),
                                         ((600, "discriminatory", "forks"), 9287.920, "holds")]:
            self.assertAlmostEqual(by_setting[setting]["market"]["profit"], profit, delta=1e-3)
            self.assertEqual(by_setting[setting]["validation"]["equilibrium"]["verdict"], verdict)

    def test_block_size(self):
        small, large = run("block_size", "--set", "simulation.blocks=2e4")["deviations"]
        self.assertTrue(1 < small["best_factor"] < large["best_factor"])

    def test_market_game(self):
        slow, fast = run("market_game", "--set", "sweep.chain.block_interval=[600, 4]",
                         "--set", "game.blocks=1e6")["points"]
        before, after = (point["game"]["choices"][2]["demand"] for point in (slow, fast))
        self.assertAlmostEqual(before["value"], before["paper"], delta=0.5)
        self.assertGreater(after["low"], before["high"])
        self.assertLess(after["paper"], 0.7 * before["paper"])

    def test_size_game(self):
        points = run("size_game", "--set", "game={max_transactions: 20000, tolerance: 1%}")["points"]
        sizes = [point["miners"][0]["transactions"] for point in points]
        self.assertEqual(sizes, sorted(set(sizes)))
        self.assertEqual([bool(point["game"]["at_limit"]) for point in points], [False, False, False, True])

    def test_liar(self):
        found = run("liar", "--set", "simulation.blocks=2e4")
        self.assertRegex(found["answers"][0], r"^The mean block interval .* × the target")
        self.assertRegex(found["answers"][-1], "^Verdict: none where timestamps are false; elsewhere")
        points = found["points"]
        paces = {tuple(point["set"].values()): point["chain"]["relative_interval"]["mean"] for point in points}
        self.assertAlmostEqual(paces["lwma", "latest"], 1.266, delta=0.015)
        self.assertLess(paces["dogecoin", "latest"], 0.85)
        for rule in ["bitcoin", "litecoin", "asert", "monero"]:
            self.assertAlmostEqual(paces[rule, "latest"], 1, delta=0.02)

    def test_time_warp(self):
        found = run("time_warp")
        warped, fixed = (point["chain"] for point in found["points"])
        self.assertAlmostEqual(warped["breakdown"]["time"]["mean"] / 86400, 39, delta=1)
        self.assertIn("collapses", found["answers"][0].split(". ")[0])
        self.assertEqual(fixed["breakdown"], {"replications": 0})
        self.assertAlmostEqual(fixed["relative_interval"]["mean"], 0.9945, delta=0.001)

    def test_confirmations(self):
        found = run("confirmations")["double_spend"]
        # Between the chances with no delay and with very many small miners.
        self.assert_covers(found["success"], 6.04e-4, within=3e-5, slack=1.3e-5)
        self.assertGreater(found["success"]["low"], 2 * found["nakamoto"])
        self.assertEqual((found["confirmations_needed"], found["needed_if_standing"]), (8, 9))

    def test_strategies(self):
        found = run("strategies", "--set", "simulation.blocks=2e4")
        self.assertEqual(found["validation"]["theory"]["verdict"], "agrees")
        gains = {tuple(point["set"].values()): point["miners"][0]["theory"]["gain"]["value"]
                 for point in found["points"]}
        for strategy in ["selfish", "optimal", "stubborn"]:
            paying = [share for (share, name), gain in gains.items() if name == strategy and gain > 1e-9]
            self.assertEqual(min(paying), 27.5)
        self.assertLess(gains[32.5, "stubborn"], gains[32.5, "selfish"])
        self.assertGreater(gains[35, "stubborn"], gains[35, "selfish"])

    def test_ties(self):
        found = run("ties", "--set", "simulation.blocks=1e5")
        self.assertRegex(found["answers"][0],
                         r"^Changing the tie rule raises .* at selfish, edge, from -8\.\d+% .* under "
                         r"first_seen to 9\.\d+% .* under random; it lowers .* at selfish, hub, from 20")
        self.assertRegex(found["answers"][-1], "^Verdict: none where a miner withholds; elsewhere")
        points = found["points"]
        pool = {tuple(point["set"].values()): point["miners"][0]["simulated"]["gain"]
                for point in points}
        # To first order, λ·d·(α − Σα²) under random ties and twice that otherwise.
        advantage = 2 / 150 * (0.3 - 0.3**2 - 5 * 0.14**2)
        self.assert_covers(pool["honest", "edge", "first_seen"], 2 * advantage, within=7e-4)
        self.assert_covers(pool["honest", "edge", "random"], advantage, within=7e-4)
        self.assertLess(pool["selfish", "edge", "first_seen"]["high"], 0)
        self.assertGreater(pool["selfish", "edge", "random"]["low"], 0)
        self.assertLess(2 * pool["selfish", "hub", "random"]["high"],
                        pool["selfish", "hub", "first_seen"]["low"])

    def test_own_formula(self):
        verdicts = [point["validation"]["hypothesis"]["verdict"] for point in run("own_formula")["points"]]
        self.assertEqual(verdicts, ["agrees"] * 3 + ["differs"] * 2)

    def test_own_strategy(self):
        found = run("own_strategy", "--set", "simulation.blocks=2e5")
        self.assertEqual(found["validation"]["theory"]["verdict"], "agrees")
        self.assertTrue(0.35 < found["miners"][0]["simulated"]["share"]["low"] < 0.4)
        self.assertAlmostEqual(found["miners"][0]["policy"]["optimal_share"], 0.430177, places=4)

    def test_hopper(self):
        gains = {"bitcoin": 0.66, "asert": 0.006, "lwma": 0.069, "cw144": 0.036, "monero": 0.098}
        found = run("hopper")
        self.assertRegex(found["answers"][0], "^The gain of hopper")
        for point in found["points"]:
            hopper, steady = (miner["simulated"]["blocks_per_work"] for miner in point["miners"])
            seen = point["miners"][0]["simulated"]
            self.assertAlmostEqual(seen["share"]["mean"] / seen["work_share"]["mean"] - 1, seen["gain"]["mean"])
            gain = gains[point["set"]["chain.retarget.algorithm"]]
            self.assert_covers(hopper, steady["mean"] * (1 + gain), within=0.06 if gain > 0.5 else 0.025,
                               slack=(steady["high"] - steady["low"]) / 2)

    def test_steadiness(self):
        waits = {point["set"]["chain.retarget.algorithm"]: point["chain"]["mean_wait"]
                 for point in run("steadiness")["points"]}
        slowest = waits.pop("bitcoin")
        self.assertGreater(slowest["low"], max(wait["high"] for wait in waits.values()))

    def test_solo(self):
        solo, pool, _ = (miner["luck"] for miner in run("solo")["miners"])
        blocks = 365 * 144 * 300e12 / (900e18 + 300e12)
        self.assertAlmostEqual(solo["chance_of_a_block"], 1 - math.exp(-blocks))
        self.assertLess(pool["pay"]["p95"] / pool["pay"]["p5"], 1.1)

    def test_ethereum(self):
        found = run("ethereum", "--set", "simulation.blocks=3e4")
        self.assertEqual(found["validation"]["theory"]["verdict"], "agrees")
        self.assert_covers(found["chain"]["block_interval"], 13, within=0.1)
        large, *_, small = (miner["simulated"] for miner in found["miners"])
        self.assertLess(large["stale_rate"]["high"], small["stale_rate"]["low"])
        band, uncles = found["theory"]["uncle_rate"], found["chain"]["uncle_rate"]
        self.assertTrue(band["low"] < uncles["low"] and uncles["high"] < band["high"])

    def test_compact_blocks(self):
        found = run("compact_blocks", "--set", "simulation.blocks=5000")
        self.assertNotEqual(found["validation"]["theory"]["verdict"], "differs")
        full, compact = (point["chain"]["stale_rate"] for point in found["points"])
        self.assertLess(2 * compact["high"], full["low"])

    def test_ring(self):
        self.assert_covers(run("ring")["chain"]["stale_rate"], 0.0747, within=0.0015, slack=0.0006)

    def test_relay_links(self):
        points = run("relay_links", "--set", "simulation.blocks=1e5")["points"]
        for point in points:
            bits = 8 * point["set"]["network.block_bytes.base"]
            self.assertAlmostEqual(point["miners"][0]["delay"], 0.19 + bits / 5e6 + bits / 1e8)
        farm, east, _ = (miner["simulated"]["stale_rate"] for miner in points[-1]["miners"])
        self.assertGreater(farm["low"], east["high"])

    def test_internet(self):
        found = run("internet")
        self.assertEqual((found["network"]["nodes"], found["network"]["links"]), (10000, 80000))
        self.assertTrue(found["network"]["propagation"]["sampled"])
        # With many small miners, a block is lost to a rival that is found before it arrives.
        # Ten minutes apart, too few are lost to measure that.
        found = run("internet", "--set", "chain.block_interval=20s", "--set", "network.topology.draws=1")
        load = sum(miner["delay"] for miner in found["miners"]) / 10000 / 20
        self.assert_covers(found["chain"]["stale_rate"], load, within=0.15 * load, slack=load**2)

    def test_network_market(self):
        miners = sorted(run("network_market")["miners"], key=lambda miner: miner["delay"])
        self.assertEqual(miners[-1]["region"], "south_america")
        demands = [miner["demand"] for miner in miners]
        self.assertEqual(demands, sorted(set(demands), reverse=True))

    def test_selfish(self):
        for point in run("selfish")["points"]:
            pool = point["miners"][0]
            expected = pool["analytic"]["selfish_share"]
            self.assert_covers(pool["simulated"]["share"], expected, within=0.03 * expected)

    def test_selfish_threshold(self):
        for point in run("selfish_threshold")["points"]:
            gamma = point["set"]["miners.pool.gamma"]
            self.assert_covers(point["find"]["value"], 100 * (1 - gamma) / (3 - 2 * gamma), within=0.4)

    def test_selfish_retarget(self):
        found = run("selfish_retarget")
        self.assertRegex(found["answers"][0], "^The revenue of pool at selfish .* at honest is 2[34]")
        honest, selfish = (point["miners"][0]["simulated"] for point in found["points"])
        self.assert_covers(honest["revenue_per_hour"], 24000, within=150)
        self.assertLess(selfish["revenue_per_hour_before_retarget"]["high"], 24000)
        # Once blocks come at the old pace again, it has its closed-form share of 60,000 an hour.
        self.assert_covers(selfish["revenue_per_hour_after_retarget"], 0.52558 * 60000, within=400)

    def test_each_fits_a_screen(self):
        # Short runs are the harder case: a verdict that is inconclusive says more.
        for path in SCENARIOS.rglob("*.yaml"):
            short = ["--set", "simulation.blocks=300", "--set", "simulation.replications=2"]
            short += ["--set", "game.blocks=3000"] if path.stem.endswith("_game") else []
            lines = hashrace("run", path, *short).stdout.splitlines()
            self.assertLessEqual(len(lines), 45, path)
            self.assertLessEqual(max(map(len, lines)), 80, path)
            self.assertFalse([line for line in lines if "…" in line.split("  ")[0] and "  " in line], path)
