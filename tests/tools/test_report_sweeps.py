"""How the report draws a sweep."""

import json
import re

from report import SCREEN, SHORT, TICKS, ReportTest


class Sweeps(ReportTest):
    def test_ticks_are_round_on_a_short_logarithmic_axis(self):
        self.show("solve", {"miners": [{"count": 2}], "sweep": {"network.base_delay": [7, 11, 13]}})
        linear = (self.folder / "out" / "report.html").read_text()
        self.browser.open(self.write("log.html", linear.replace('"log":false', '"log":true')))
        axis = self.chart(self.leading(), "scales.x.options.type")
        self.assertEqual(axis, "logarithmic")
        self.assertLess(self.chart(self.leading(), "scales.x.max"),
                        4 * self.chart(self.leading(), "scales.x.min"))
        for figure, ticks in self.browser.evaluate(TICKS):
            for tick in ticks:
                digits = re.sub(r"\D", "", tick.partition("e")[0]).strip("0")
                self.assertLessEqual(len(digits), 4, f"{figure}: {ticks}")

    def test_difficulty_rules_lead_with_the_wait_and_share_a_chart_over_time(self):
        rules = ["bitcoin", "asert", "lwma", "cw144", "monero"]
        schedule = [{"at": "3d", "hash_power": 9}, {"at": "6d", "hash_power": 0}]
        self.show("run", {
            "miners": [{"name": "base"}, {"name": "farm", "hash_power": 0, "schedule": schedule}],
            "simulation": {"blocks": 3000, "replications": 4},
            "sweep": {"chain.retarget.algorithm": rules},
        })
        self.assertEqual(self.leading(), "mean-wait")
        curves = self.series("course-difficulty")
        self.assertEqual([label.partition(":")[0] for label in curves], rules)
        self.assertNotIn("stale-rate", self.figures)
        self.assertLess(self.box(".notes")["top"], SCREEN)
        self.choose("course-difficulty", "lwma")
        self.assertIn("lwma", self.text("[data-figure=course-difficulty] .scope"))

    def test_swept_maps_are_labelled_in_words(self):
        rules = [{"algorithm": "asert", "half_life": "1d"}, {"algorithm": "lwma", "window": 45}]
        self.show("run", {
            "miners": [{"name": "base"}, {"name": "hopper", "hop": {}}],
            "simulation": {"blocks": 1000, "replications": 4},
            "sweep": {"chain.retarget": rules},
        })
        labels = ["asert, half_life 1d", "lwma, window 45"]
        curves = self.series("course-difficulty")
        self.assertEqual([label.partition(":")[0] for label in curves], labels)
        lines = self.chart("gain", "scales.x.ticks.map(({label}) => [label].flat().join(' '))")
        self.assertEqual(lines, labels)
        self.assertEqual(self.chart("gain", "scales.x.labelRotation"), 0)
        self.assertIn(labels[0], self.text("table"))

    def test_a_sweep_has_a_curve_for_each_value_of_the_other_axes(self):
        axes = {
            "chain.reward": [1e5, 1e3, 1e4],
            "chain.fee_per_transaction": [10, 20, 30],
            "market.pricing": ["uniform", "discriminatory"],
        }
        miners = [{"name": "a", "transactions": 100}, {"name": "b", "transactions": 900}]
        scenario = {"preset": "paper", "miners": miners, "market": {"method": "gradient"},
                    "sweep": axes}
        points = self.show("solve", scenario, width=375)["points"]
        profit = {tuple(point["set"].values()): point["market"]["profit"] for point in points}
        self.assertEqual(self.chart("profit", "scales.x.type"), "logarithmic")
        self.assertEqual(
            self.series("profit")["fee = 20, discriminatory: Calculated"],
            [profit[reward, 20, "discriminatory"] for reward in (1e3, 1e4, 1e5)],
        )
        self.assertIn("gradient-profit", self.figures)
        self.assertIn("gap to the best profit", self.text("main", "textContent"))

        self.choose("profit", "By fee r")
        self.assertEqual(self.chart("profit", "scales.x.type"), "linear")
        self.assertEqual(
            self.series("profit")["reward = 1000, uniform: Calculated"],
            [profit[1e3, fee, "uniform"] for fee in (10, 20, 30)],
        )

    def test_percentages_beside_the_rest_make_a_numeric_axis(self):
        miners = [{"name": "pool"}, {"name": "others", "hash_power": "rest"}]
        sweep = {"miners.pool.hash_power": ["10%", "15%", "40%"]}
        self.show("solve", {"miners": miners, "sweep": sweep})
        for places in self.series("win-rate", "x").values():
            self.assert_close(places, [10, 15, 40])

    def test_a_sweep_shows_the_formulas_error_for_each_kind_of_miner_or_for_one(self):
        scenario = {
            "chain": {"orphaning": "longest_chain"},
            "network": {"base_delay": 60},
            "miners": [{"name": "crowd", "count": 20}, {"name": "pool"}],
            "sweep": {"miners.pool.hash_power": [5, 10, 15]},
        }
        points = self.show("run", scenario, *SHORT)["points"]
        self.assertEqual([label.partition(":")[0] for label in self.series("stale-rate-error")],
                         ["crowd-1", "pool"])
        for name, index in (("pool", 20), ("crowd-2", 1)):
            self.choose_miner(name)
            self.assertIn(name, self.text("[data-figure=stale-rate-error] .scope"))
            miners = [point["miners"][index] for point in points]
            for drawn, part in (("y", "mean"), ("low", "high"), ("high", "low")):
                errors = [
                    miner["analytic"]["stale_rate"] / miner["simulated"]["stale_rate"][part] - 1
                    for miner in miners
                ]
                values = self.series("stale-rate-error", drawn)["Error, 95% interval"]
                self.assert_close(values, errors, 100)

    def test_selfish_mining_over_a_categorical_axis(self):
        run = self.show("run", "selfish_retarget", "--set", "simulation.replications=4")
        pool = run["points"][1]["miners"][0]
        self.assertEqual(self.series("share")["pool: Theory, with its band"][1],
                         100 * pool["theory"]["share"]["value"])
        self.assertEqual(self.leading(), "retarget")
        for when in ("Before", "After"):
            self.assertEqual(
                self.series("retarget")[f"pool: {when}, 95% interval"][1],
                pool["simulated"][f"revenue_per_hour_{when.lower()}_retarget"]["mean"],
            )
        self.assert_close(self.series("stale-rate")["pool: Theory, with its band"][1:],
                          [pool["theory"]["stale_rate"]["value"]], 100)

    def test_every_chart_that_the_program_chose_is_drawn(self):
        scenario = {
            "chain": {"retarget": {"every": 100}},
            "network": {"base_delay": 30, "topology": {"kind": "ring", "nodes": 6}},
            "miners": [{"name": "a", "strategy": "selfish", "gamma": 0.5},
                       {"name": "b", "count": 3}],
            "market": {"method": "gradient", "model": "paper"},
            "sweep": {"chain.reward": [1e4, 2e4]},
        }
        self.show("run", scenario, *SHORT)
        page = json.loads(self.text("#page", "textContent"))
        chosen = [figure["id"] for topic in page["topics"] for views in topic["galleries"]
                  for figure in views[0]["figures"] if "id" in figure]
        self.assertEqual([name for name in self.figures if name in chosen], chosen)
        self.assertLessEqual({"win-rate", "gamma", "profit", "propagation-p90"}, set(chosen))
