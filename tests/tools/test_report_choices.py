"""The report's controls, and what follows them."""

import json

from report import SHORT, SIMULATED, ReportTest

# What each control says, and all that could follow from it.
STATE = """({
  options: [...document.querySelectorAll('select')].map(({value}) => value),
  text: document.querySelector('main').textContent,
  unfolded: [...document.querySelectorAll('details[open]')].map(({id}) => id),
  charts: [...document.querySelectorAll('canvas')].map((canvas) =>
      Chart.getChart(canvas)?.data.datasets.map(({data}) => data.map(({y}) => y))),
})"""

ROWS = """[...document.querySelectorAll('tbody tr')].map(
    ({cells}) => [...cells].map(({textContent}) => textContent))"""


class Choices(ReportTest):
    def test_sentences_tables_and_charts_follow_the_miner(self):
        points = self.show("run", "formula_error", *SHORT)["points"]
        page = json.loads(self.text("#page", "textContent"))
        overview, rows_before = self.browser.evaluate(STATE), self.browser.evaluate(ROWS)
        self.assertEqual(overview["options"][0], "Overview")

        self.choose_miner("small")
        own = next(miner["topics"] for miner in page["miners"] if miner["name"] == "small")
        rows, text = self.browser.evaluate(ROWS), self.text("main", "textContent")
        self.assertNotEqual(rows, rows_before)
        for topic in (mine or common for mine, common in zip(own, page["topics"], strict=True)):
            for table in topic["leadingTables"] + topic["tables"]:
                self.assertIn(table["rows"][0], rows)
            for sentence in topic["answer"] + topic["more"]:
                self.assertIn(sentence, text)
        said = "[...document.querySelectorAll('.answer, .remark')].map((p) => p.textContent).join()"
        self.assertRegex(self.browser.evaluate(said), r"\bsmall\b")

        stale = [point["miners"][1]["simulated"]["stale_rate"]["mean"] for point in points]
        self.assert_close(self.series("stale-rate")[SIMULATED], stale, 100)
        figure = f"{100 * stale[-1]:.1f}"
        self.assertIn(figure, [cell for row in rows for cell in row])
        self.assertNotIn(figure, [cell for row in rows_before for cell in row])

        self.choose_miner("Overview")
        self.assertEqual(self.browser.evaluate(STATE), overview)

    def test_a_single_run_has_no_choice_of_miner(self):
        self.show("run", "three_miners", *SHORT, unfold=False)
        self.assertIsNone(self.browser.evaluate("document.querySelector('main > header select')"))

    def test_controls_and_charts_agree_after_going_back(self):
        self.show("run", "fork_market", *SHORT)
        first = self.series("deviations")
        view = self.browser.evaluate("document.querySelector('section select').options[2].text")
        self.choose("deviations", view)
        self.assertNotEqual(self.series("deviations"), first)
        self.choose_miner("large")
        chosen = self.browser.evaluate(STATE)
        self.assertEqual(chosen["options"][:2], ["large", view])

        driver, other = self.browser.driver, self.write("other.html", "<p>Elsewhere").as_uri()
        # A page that listens for `unload` is not kept in the back-forward cache.
        for script in ("", "window.kept = true; addEventListener('unload', () => {})"):
            self.browser.evaluate(script)
            driver.get(other)
            driver.back()
            self.browser.settle()
            self.assertEqual(self.browser.evaluate(STATE), chosen)
        self.assertIsNone(self.browser.evaluate("window.kept"))
        driver.refresh()
        self.browser.settle()
        self.assertEqual(self.browser.evaluate(STATE), chosen)
        self.assertEqual(self.browser.requests(), [other, other])
