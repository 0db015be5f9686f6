"""A report's colours and charts claim no more than its numbers do."""

from report import SHORT, ReportTest


class Readings(ReportTest):
    def is_green(self):
        return self.browser.evaluate("document.querySelector('.answer.agrees') !== null")

    def test_only_a_verdict_that_covers_every_point_is_green(self):
        for timestamps, green in [(["honest", "latest"], False), (["honest"], True)]:
            run = self.show("run", {
                "chain": {"retarget": {}}, "miners": [{"name": "a"}, {"name": "b"}],
                "simulation": {"blocks": 20000}, "sweep": {"miners.a.timestamps": timestamps}},
                unfold=False)
            self.assertEqual(run["validation"]["theory"]["verdict"], "agrees")
            self.assertEqual(self.is_green(), green)

    def test_a_breakdown_is_drawn_beside_the_race_that_lasted_and_no_mark_is_alone(self):
        self.show("run", "time_warp")
        drawn = self.series("breakdown")
        self.assertAlmostEqual(drawn["Breaks down, 95% interval"][0], 39.5, delta=1)
        self.assertAlmostEqual(drawn["Still sound when the race ended"][1], 1e5 / 144, delta=10)
        self.assertNotIn("relative-interval", self.figures)
        self.assertIn("0.994", self.text(".side"))

    def test_the_value_found_is_marked_and_so_is_the_band_of_a_count(self):
        sought = self.show("solve", "bitcoin_pools", *SHORT)["find"]
        across, ends = self.series("find-tried", "x"), self.series("find-tried", "high")
        found = next(label for label in across if label.startswith("Found: 0.69 s"))
        self.assert_close(across[found], [sought["value"]["mean"]])
        self.assert_close(self.series("find-tried")[found], [48 / 53000], 100)
        self.assert_close(across["Its interval"], [sought["value"][end] for end in ("low", "high")])
        self.assert_close(ends["Target, with the count's 95% interval"],
                          2 * [sought["target"]["high"]], 100)
