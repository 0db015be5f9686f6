"""Opens report.html in headless Chromium, and reads it as a user would."""

import csv
import io
import json
import math
import re
import struct
import unittest

from browser import Browser
from program import SCENARIOS, ProgramTest, hashrace, result

HOSTILE = ["</script><img src=x>", "=1+1", '<!--<script>, "q"', "{{page}}", "long" * 20]
SHORT = ("--set", "simulation.blocks=2000")
SAMPLED = ("--set", "simulation.work=sampled")
SIMULATED = "Simulated, 95% interval"
SCREEN = 800  # pixels down

# For each chart, how many pixels of its plot area have a colour other than a grey.
COLOURED = """[...document.querySelectorAll('figure')].map((figure) => {
  const {ctx, chartArea: area} = Chart.getChart(figure.querySelector('canvas'));
  const {data} = ctx.getImageData(area.left, area.top - 3, area.width, area.height + 6);
  let coloured = 0;
  for (let i = 0; i < data.length; i += 4) {
    const [r, g, b] = [data[i], data[i + 1], data[i + 2]];
    coloured += Math.max(r, g, b) - Math.min(r, g, b) > 60;
  }
  return [figure.dataset.figure, coloured];
})"""

# For each axis of numbers, its chart and the text of its ticks.
TICKS = """[...document.querySelectorAll('figure')].flatMap((figure) => {
  const {scales} = Chart.getChart(figure.querySelector('canvas'));
  return [scales.x, scales.y].filter(({options}) => options.grid.display)
      .map(({ticks}) => [figure.dataset.figure, ticks.map(({label}) => label)]);
})"""

# The pictures and controls that a screen reader could not name, or a keyboard not reach.
NAMELESS = """[
  ...document.querySelectorAll('canvas:not([role=img][aria-label]), .scroll:not([tabindex])'),
  ...[...document.querySelectorAll('select')].filter(({labels}) => labels.length === 0),
  ...[...document.querySelectorAll('figure button')].filter(({ariaLabel}) => !ariaLabel),
].map(({outerHTML}) => outerHTML)"""


class ReportTest(ProgramTest):
    @classmethod
    def setUpClass(cls):
        cls.browser = cls.enterClassContext(Browser())

    def tearDown(self):
        self.assertEqual(self.browser.errors(), [])
        self.assertEqual(self.browser.requests(), [])

    def show(self, command, scenario, *arguments, width=1280):
        """Opens the report of a bundled scenario or of a dict, and returns the whole result."""
        if isinstance(scenario, dict):
            path = self.write("scenario.yaml", json.dumps(scenario))
        else:
            path = SCENARIOS / f"{scenario}.yaml"
        out = self.folder / "out"
        self.printed = hashrace(command, path, "--out", out, "--overwrite", *arguments).stdout
        self.browser.open(out / "report.html", width, SCREEN)
        self.figures = dict(self.browser.evaluate(COLOURED))
        self.assertEqual([name for name, pixels in self.figures.items() if pixels < 10], [])
        overflow = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
        self.assertEqual(self.browser.evaluate(overflow), 0)
        self.assertNotRegex(self.text("main"), r"NaN|undefined|Infinity|\[object")
        self.assertEqual(self.browser.evaluate(NAMELESS), [])
        for figure, ticks in self.browser.evaluate(TICKS):
            self.assertEqual(len(ticks), len(set(ticks)), f"{figure}: {ticks}")
        if width == 1280 and self.figures:
            self.assert_the_first_screen_answers()
        return json.loads((out / "result.json").read_text())

    def assert_the_first_screen_answers(self):
        """With the terminal's sentences, and then the whole of the leading chart."""
        for sentences in self.text(".answers").splitlines():
            self.assertIn(" ".join(sentences.split()), " ".join(self.printed.split()))
        answers, chart = self.box(".answers"), self.box("canvas")
        self.assertGreater(answers["height"], 20)
        self.assertLess(answers["bottom"], chart["top"])
        self.assertLessEqual(chart["bottom"], SCREEN)
        area = self.chart(self.leading(), "chartArea")
        self.assertGreater(area["width"], 300)
        self.assertGreater(area["height"], 170)

    def leading(self):
        return next(iter(self.figures))

    def box(self, selector):
        node = f"document.querySelector('{selector}')"
        return self.browser.evaluate(f"{node}.getBoundingClientRect().toJSON()")

    def text(self, selector, kind="innerText"):
        """What is in view, or with `textContent` also what is folded away."""
        return self.browser.evaluate(f"document.querySelector('{selector}').{kind}")

    def chart(self, figure, expression):
        canvas = f"document.querySelector('[data-figure={figure}] canvas')"
        return self.browser.evaluate(f"Chart.getChart({canvas}).{expression}")

    def series(self, figure, key="y"):
        """The drawn values, by the label of their series."""
        pairs = f"data.datasets.map(({{label, data}}) => [label, data.map((at) => at.{key})])"
        return dict(self.chart(figure, pairs))

    def download(self, selector, kind):
        buttons = f"[...document.querySelectorAll('{selector} button')]"
        return self.browser.download(f"{buttons}.find((b) => b.innerText === '{kind}').click()")

    def rows(self, figure):
        name, content = self.download(f"[data-figure={figure}]", "CSV")
        self.assertEqual(name, f"{figure}.csv")
        return list(csv.reader(io.StringIO(content.decode())))

    def choose(self, figure, view):
        """Picks a view with the selector that is above a figure."""
        self.browser.evaluate(f"""{{
          let node = document.querySelector('[data-figure={figure}]');
          while (!node.querySelector('select')) node = node.parentElement;
          const select = node.querySelector('select');
          select.selectedIndex = [...select.options].findIndex(({{text}}) => text === '{view}');
          if (select.selectedIndex < 0) throw new Error(select.innerText);
          select.dispatchEvent(new Event('change'));
        }}""")

    def assert_close(self, drawn, expected, scale=1):
        self.assertEqual(len(drawn), len(expected))
        for actual, value in zip(drawn, expected):
            self.assertAlmostEqual(actual, scale * value, delta=1e-9 * abs(scale * value))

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
        self.show("validate", "bitcoin_pools", "--against", "theory")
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

    def test_downloads(self):
        run = self.show("run", "three_miners", *SHORT, "--seed", 2**64 - 1)
        heading, first, *_ = self.rows("win-rate")
        self.assertEqual(heading[1:3], ["Miner", "Win rate (fraction of all blocks found)"])
        estimate = run["miners"][0]["simulated"]["win_rate"]
        self.assertEqual([float(cell) for cell in first[2:]], list(estimate.values()))

        name, image = self.download("[data-figure=win-rate]", "PNG")
        self.assertEqual((name, image[1:4]), ("win-rate.png", b"PNG"))
        self.assertGreater(struct.unpack(">I", image[16:20])[0], 2000)

        self.assertIn(f"seed {2**64 - 1}", self.text(".facts"))
        self.assertIn(f"seed: {2**64 - 1}\n", self.text("pre"))
        _, scenario = self.download("#scenario", "YAML")
        self.assertEqual(result("run", scenario.decode()), run)

        self.browser.open(self.write("image.png", image))
        corner = self.browser.evaluate("""{
          const context = new OffscreenCanvas(1, 1).getContext('2d');
          context.drawImage(document.images[0], 0, 0);
          [...context.getImageData(0, 0, 1, 1).data];
        }""")
        self.assertEqual(corner, [255] * 4)

    def test_longest_chain_on_a_phone(self):
        run = self.show("run", "bitcoin_pools", "--set", "simulation.replications=16", width=375)
        self.assertIn("agrees with the theory of real forks", self.text(".answers"))
        self.assertIn("error in the overall stale rate", self.text("#verdict"))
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
        self.assert_close(drawn["large: Predicted"], [each["predicted"] for each in curve])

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

    def test_ticks_are_round_on_a_short_logarithmic_axis(self):
        self.show("run", {
            "chain": {"orphaning": "longest_chain"},
            "network": {"base_delay": 0.5},
            "miners": [{"name": "thief", "hash_power": "20%"},
                       {"name": "others", "hash_power": "rest", "count": 3}],
            "double_spend": {"attacker": "thief", "attempts": 2000},
            "simulation": {"blocks": 500},
            "sweep": {"chain.block_interval": ["5s", "15s", "1min", "10min"]},
        })
        spans = [self.chart(figure, "scales.y.max") / self.chart(figure, "scales.y.min")
                 for figure in self.figures if self.chart(figure, "scales.y.type") == "logarithmic"]
        self.assertLess(min(spans), 4)
        for figure, ticks in self.browser.evaluate(TICKS):
            for tick in ticks:
                digits = re.sub(r"\D", "", tick.partition("e")[0]).strip("0")
                self.assertLessEqual(len(digits), 4, f"{figure}: {ticks}")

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

    def test_uncles_lead_with_pay_and_the_fork_shows_citations(self):
        fork = self.show("run", "ethereum", *SHORT)["chain"]["fork"]
        self.assertIn("pay", self.text(".answer strong"))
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

    def test_hostile_names_stay_text(self):
        scenario = {
            "name": HOSTILE[0],
            "miners": [{"name": name, "delay": 60 + i} for i, name in enumerate(HOSTILE)],
            "simulation": {"blocks": 500},
        }
        for more in ({}, {"sweep": {"chain.reward": [1, 2]}}):
            run = self.show("run", scenario | more, width=375)
            self.assertEqual(self.text("h1"), HOSTILE[0])
            self.assertEqual(self.browser.evaluate("document.images.length"), 0)
            for name in HOSTILE:
                self.assertIn(name, self.text("main", "textContent"))
            cells = [cell for row in self.rows("win-rate") for cell in row]
            for name in (HOSTILE[0], "'=1+1", HOSTILE[2]):
                self.assertTrue(any(cell.startswith(name) for cell in cells), name)
            self.assertFalse(any(cell.startswith("=") for cell in cells))
            _, saved = self.download("#scenario", "YAML")
            self.assertEqual(result("run", saved.decode()), run)
            self.tearDown()

    def test_what_was_not_observed_is_not_zero(self):
        miners = [{"name": "big", "hash_power": 1, "delay": 60},
                  {"name": "tiny", "hash_power": 1e-12}]
        self.show("run", {"preset": "paper", "miners": miners, "simulation": {"blocks": 20}})
        self.assertIsNone(self.series("stale-rate")[SIMULATED][1])
        self.assertEqual(self.rows("stale-rate")[2][1:], ["tiny", "", "", ""])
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
            self.choose("stale-rate-error", f"Miner {name}")
            self.assertIn(f"Miner: {name}", self.text("[data-figure=stale-rate-error]"))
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
        self.assertIn("gamma", self.figures)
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
            "miners": [{"name": "a", "strategy": "selfish"}, {"name": "b", "count": 3}],
            "market": {"method": "gradient", "model": "paper"},
            "sweep": {"chain.reward": [1e4, 2e4]},
        }
        self.show("run", scenario, *SHORT)
        page = json.loads(self.text("#page", "textContent"))
        chosen = [figure["id"] for topic in page["topics"] for views in topic["galleries"]
                  for figure in views[0]["figures"] if "id" in figure]
        self.assertEqual([name for name in self.figures if name in chosen], chosen)
        self.assertLessEqual({"win-rate", "gamma", "profit", "propagation-p90"}, set(chosen))

    def test_the_page_forbids_requests_and_credits_chart_js(self):
        self.show("solve", {"miners": [{"name": "alone", "delay": 1}]})
        page = (self.folder / "out" / "report.html").read_text()
        self.assertIn("default-src 'none'", page)
        self.assertIn("Chart.js Contributors", page)


if __name__ == "__main__":
    unittest.main()
