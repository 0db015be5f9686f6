"""The report's charts show the numbers of the result."""

import math

from report import POOLS, SAMPLED, SHORT, SIMULATED, ReportTest


class Charts(ReportTest):
    def test_a_run_opens_with_its_verdict_and_draws_its_numbers(self):
        run = self.show("run", "real_work", *SAMPLED, "--set", "show=[verdict]")
        self.assertEqual(self.text(".agrees strong"), "Verdict: agrees with the paper's formula.")
        self.assertEqual(self.leading(), "win-rate")
        miners = run["miners"]
        for key in ("win_rate", "stale_rate", "share"):
            figure = key.replace("_", "-")
            formula = self.series(figure)["Paper's formula"]
            self.assert_close(formula, [miner["analytic"][key] for miner in miners], 100)
            for drawn, part in (("y", "mean"), ("low", "low"), ("high", "high")):
                values = self.series(figure, drawn)[SIMULATED]
                self.assert_close(values, [miner["simulated"][key][part] for miner in miners], 100)
        self.assert_close(self.series("price")["Calculated"], [miner["price"] for miner in miners])
        self.assertEqual(self.chart("price", "scales.y.min"), 0)
        self.assertEqual(
            self.chart("stale-rate", "scales.y.options.title.text"), "Stale rate (% of own blocks)"
        )

    def test_validate_leads_with_the_verdict_that_it_tests(self):
        self.show("validate", *POOLS, "--against", "theory")
        self.assertEqual(self.text(".answer strong"),
                         "Verdict: agrees with the theory of real forks.")
        self.assertEqual(self.leading(), "stale-rate")

    def test_sentences_and_labels_have_one_kind_of_apostrophe(self):
        self.show("run", "three_miners", *SHORT, "--set", "deviations={}")
        page = self.text("#page", "textContent")
        self.assertIn("Paper's formula", page)
        self.assertIn("provider's profit", page)
        self.assertNotIn("’", page + self.text("main", "textContent"))

    def test_the_band_holds_95_percent_of_a_binomial(self):
        run = self.show("run", "real_work", *SAMPLED)
        p = run["analytic"]["stale_rate"]
        counts = self.series("stale-rate-convergence", "x")["Expected 95% band"]
        drawn = self.series("stale-rate-convergence")
        last_error = abs(run["chain"]["stale_rate"]["mean"] - p)
        self.assertAlmostEqual(drawn["Error so far"][-1], 100 * last_error)
        band = drawn["Expected 95% band"]
        self.assertAlmostEqual(band[-1], 196 * math.sqrt(p * (1 - p) / counts[-1]), places=4)

        def covered(n, distance):
            inside = (k for k in range(n + 1) if abs(k / n - p) <= distance)
            return sum(math.comb(n, k) * p**k * (1 - p) ** (n - k) for k in inside)

        for n, edge in zip(counts[:12], band):
            self.assertGreaterEqual(covered(n, edge / 100 + 1e-9), 0.95)
            self.assertLess(covered(n, edge / 100 - 1e-9), 0.95)

    def test_longest_chain_on_a_phone(self):
        run = self.show("run", *POOLS, "--set", "simulation.replications=16", width=375)
        self.assertIn("agrees with the theory of real forks", self.text(".answers"))
        self.assertIn("stale rate", self.text("#verdict"))
        self.assert_close(self.series("stale-rate", "low")["Theory, with its band"],
                          [miner["theory"]["stale_rate"]["low"] for miner in run["groups"]], 100)
        self.assert_close(self.series("gain")[SIMULATED],
                          [miner["simulated"]["gain"]["mean"] for miner in run["groups"]], 100)
        self.assertIn("assumes independent", self.text("[data-figure=stale-rate-convergence]"))
        depths = self.series("fork-depths")["Abandoned forks"]
        self.assertEqual(depths, list(run["chain"]["fork_depths"].values()))

        blocks = run["chain"]["fork"]
        origin = next(block["time"] for block in blocks if not block["won"])
        times = [block["time"] - origin for block in blocks if block["won"]]
        self.assert_close(self.series("fork", "x")["Accepted"], times, 1 / 60)
        orphan = self.chart("fork-close-up", "getDatasetMeta(1).data[0].x")
        accepted = self.chart("fork-close-up", "getDatasetMeta(0).data.map((mark) => mark.x)")
        self.assertGreater(min(abs(x - orphan) for x in accepted), 50)

    def test_a_graph_shows_the_spread_and_its_theory(self):
        run = self.show("run", "ring", *SHORT)
        times = self.series("propagation", "x")["Nodes reached"]
        self.assertEqual(times, run["network"]["propagation"]["percentiles"])
        self.assertIn("Theory, with its band", self.series("stale-rate"))
        self.show("run", "ring", "--set", "chain.block_interval=1min", *SHORT)
        self.assertIn("No theory applies", self.text(".answers"))
        self.assertNotIn("First-order prediction", self.series("stale-rate"))

    def test_deviations_are_drawn_beside_their_prediction(self):
        run = self.show("run", "real_work", *SAMPLED, "--set", "deviations={}",
                        "--set", "chain.orphaning=longest_chain", "--set", "market.model=paper",
                        "--set", "simulation.blocks=2e4")
        self.assertIn("Equilibrium: fails", self.text(".answers"))
        self.assertEqual(self.leading(), "deviations")
        curve = run["deviations"][2]["curve"]
        drawn = self.series("deviations-utility")
        self.assert_close(drawn[f"large: {SIMULATED}"], [each["utility"]["mean"] for each in curve])
        self.assert_close(drawn["large: Theory"], [each["predicted"] for each in curve])

    def test_block_sizes_are_an_axis_of_transactions(self):
        self.show("run", "block_size", *SHORT)
        self.assertEqual(self.leading(), "deviations")
        ticks = self.chart("deviations", "scales.x.ticks.map(({label}) => label)")
        self.assertLessEqual({"2,000", "4,000", "6,000"}, set(ticks))

    def test_a_double_spend_is_drawn_against_its_confirmations(self):
        run = self.show("run", "confirmations", *SHORT)
        self.assertRegex(self.text(".answer strong"), r"wait for \d+ confirmations")
        self.assertIn("the theory of double spends", self.text(".answers"))
        self.assertEqual(self.leading(), "double-spend")
        drawn = self.series("double-spend")
        curve = run["double_spend"]["curve"]
        self.assert_close(drawn[SIMULATED], [step["success"]["mean"] for step in curve], 100)
        self.assert_close(drawn["Upper bound"], [step["theory"]["high"] for step in curve], 100)
        seen = run["chain"]["fork_risk"]["all"][:-1]
        self.assert_close(self.series("fork-risk")["Forks, 95% interval"],
                          [risk["seconds_between"]["mean"] / 3600 for risk in seen])
        # The table beside the chart is whole.
        hidden = "(({scrollWidth, clientWidth}) => scrollWidth - clientWidth)"
        self.assertEqual(self.browser.evaluate(f"{hidden}(document.querySelector('.scroll'))"), 0)

    def test_moving_power_is_drawn_over_time(self):
        miners = [{"name": "a", "schedule": [{"at": "5d", "hash_power": 9}]}, {"name": "b"}]
        scenario = {"miners": miners, "chain": {"retarget": {"algorithm": "lwma"}}}
        steps = self.show("run", scenario, *SHORT)["chain"]["course"]["steps"]
        for field in ["difficulty", "hash_power", "block_interval"]:
            drawn = self.series("course-" + field.replace("_", "-"), "high")
            self.assert_close(drawn["Mean, with its 95% band"],
                              [step[field]["high"] for step in steps])
        self.assertNotIn("formula", self.text(".answers"))
        self.show("solve", scenario)

    def test_uncles_lead_with_revenue_and_the_fork_shows_citations(self):
        fork = self.show("run", "ethereum", *SHORT)["chain"]["fork"]
        self.assertIn("revenue", self.text(".answer strong"))
        citing = [block for block in fork for _ in block.get("uncles", [])]
        self.assertEqual(self.series("fork", "name")["Cited as an uncle"],
                         [f"Cited at height {block['height']}" for block in citing])

    def test_an_optimal_policy_is_a_grid(self):
        run = self.show("run", "three_miners", "--set", "miners.large.strategy=optimal",
                        "--set", "market.model=paper", *SHORT)
        letters = "".join(run["miners"][2]["policy"]["after_own_block"]).replace(".", "")
        cells = "[...document.querySelector('.policy table').querySelectorAll('td')]"
        drawn = self.browser.evaluate(cells + ".map((td) => td.innerText).join('')")
        self.assertEqual(drawn, letters)

    def test_solve_has_no_verdict_and_charts_algorithm_1(self):
        settings = ("--set", "market.method=gradient", "--set", "market.max_iterations=5")
        solved = self.show("solve", "three_miners", *settings)
        self.assertIn("not simulated", self.text(".answers"))
        self.assertNotIn("Verdict", self.text(".answers"))
        self.assertEqual(list(self.series("win-rate")), ["Paper's formula"])
        self.assertIn(solved["notes"][0], self.text(".notes"))
        self.assertIn("Not converged", self.text("[data-figure=gradient-profit]"))
        ascent, drawn = solved["market"]["gradient"], self.series("gradient-profit")
        self.assertEqual(drawn["Algorithm 1"], [step["profit"] for step in ascent["steps"]])
        self.assertEqual(drawn["Best profit"][0], ascent["best_profit"])

    def test_what_was_not_observed_is_not_zero(self):
        miners = [{"name": "big", "hash_power": 1, "delay": 60},
                  {"name": "tiny", "hash_power": 1e-12}]
        self.show("run", {"preset": "paper", "miners": miners, "simulation": {"blocks": 20}})
        self.assertIsNone(self.series("stale-rate")[SIMULATED][1])
        self.assertEqual(self.rows("stale-rate")[2][1:5], ["tiny", "", "", ""])
        self.assertIn("Not drawn", self.text("[data-figure=stale-rate]"))

    def test_a_crowd_is_drawn_in_groups_and_listed_by_the_page(self):
        miners = [{"name": "crowd", "count": 10_001, "transactions": {"mean": 900, "stddev": 200}}]
        self.show("run", {"preset": "paper", "miners": miners, "simulation": {"blocks": 5000}},
                  width=375)
        low = self.series("stale-rate", "low")[SIMULATED]
        high = self.series("stale-rate", "high")[SIMULATED]
        formula = self.series("stale-rate")["Paper's formula"]
        self.assertEqual(len(formula), 10)
        self.assertEqual(formula, sorted(formula))
        self.assertGreaterEqual(sum(a < p < b for a, p, b in zip(low, formula, high)), 8)
        self.assertIn("10,000 largest of 10,001 miners", self.text("main", "textContent"))
        self.assertIn("1 to 20 of 10,000", self.text(".pager", "textContent"))
        self.browser.evaluate("document.querySelector('.pager').lastChild.click()")
        self.assertIn("21 to 40 of 10,000", self.text(".pager", "textContent"))

    def test_a_large_network_is_no_wall_of_marks(self):
        self.show("run", "internet", "--set", "miners.node.count=400", *SHORT)
        self.assertIn("stale rate", self.text(".answer strong"))
        for figure in self.figures:
            for lows in self.series(figure, "low").values():
                self.assertLessEqual(sum(low is not None for low in lows), 20, figure)
