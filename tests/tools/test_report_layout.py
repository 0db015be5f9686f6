"""The report opens short, unfolds on demand, and fits a phone and a printer."""

import json

from report import COLOURED, POOLS, SCREEN, SHORT, UNFOLDED_FIGURES, ReportTest

FOLDS = "[...document.querySelectorAll('.folded > details')]"

# The charts that are not as large as their frames.
MISFITS = UNFOLDED_FIGURES + """.filter((figure) => {
  const {width, height} = Chart.getChart(figure.querySelector('canvas'));
  const {clientWidth, clientHeight} = figure.querySelector('.frame');
  return width < 250 || Math.abs(width - clientWidth) > 1 || Math.abs(height - clientHeight) > 1;
}).map(({dataset}) => dataset.figure)"""

# For each table in view: how far it scrolls, its cues, and how far its cells then move.
SCROLLED = """Promise.all([...document.querySelectorAll('.scrolling')]
    .filter((box) => box.checkVisibility()).map(async (box) => {
  const scroll = box.querySelector('.scroll');
  const {cells} = box.querySelector('tbody tr');
  const lefts = () => [...cells].map((cell) => cell.getBoundingClientRect().left);
  const fades = () => getComputedStyle(box, '::after').content !== 'none';
  const [before, faded] = [lefts(), fades()];
  scroll.scrollLeft = 1e6;
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const labels = [...cells].filter((cell) => cell.matches('.label'));
  return {
    hidden: scroll.scrollLeft, cue: box.querySelector('.cue').checkVisibility(),
    fades: [faded, fades()], labels: labels.length,
    moves: lefts().map((left, i) => before[i] - left),
    room: scroll.clientWidth - labels.reduce((sum, cell) => sum + cell.offsetWidth, 0),
  };
}))"""


class Layout(ReportTest):
    def unfolded(self):
        return self.browser.evaluate(FOLDS + ".filter(({open}) => open).map(({id}) => id)")

    def test_it_opens_with_contents_and_the_leading_topic(self):
        self.show("run", *POOLS, *SHORT, unfold=False)
        leading = json.loads(self.text("#page", "textContent"))["topics"][0]
        folds = self.browser.evaluate(FOLDS + ".map(({id, innerText}) => ['#' + id, innerText])")
        links = "[...document.querySelectorAll('nav a')].map(({hash, text}) => [hash, text])"
        self.assertEqual(self.browser.evaluate(links),
                         [["#" + leading["id"], leading["title"]], *folds])
        self.assertEqual(folds[-1], ["#scenario", "Scenario"])
        self.assertGreater(len(folds), 3)
        self.assertEqual(self.unfolded(), [])
        self.assertLess(self.box("nav")["bottom"], self.box(".answers")["top"])
        self.assertLess(self.box("body")["height"], 2.5 * SCREEN)

    def test_a_link_unfolds_its_topic_and_the_charts_fit(self):
        self.show("run", *POOLS, *SHORT, unfold=False)
        topic = self.browser.evaluate(FOLDS + ".find((fold) => fold.querySelector('figure')).id")
        for _ in range(2):  # the second time, the address does not change
            self.browser.driver.find_element("css selector", f"a[href='#{topic}']").click()
            self.browser.settle()
            self.assertEqual(self.unfolded(), [topic])
            self.assertTrue(0 < self.box(f"#{topic} canvas")["top"] < SCREEN)
            drawn = dict(self.browser.evaluate(COLOURED))
            self.assertGreater(len(drawn), len(self.figures))
            self.assertGreater(min(drawn.values()), 10)
            self.assertEqual(self.browser.evaluate(MISFITS), [])
            self.browser.driver.find_element("css selector", f"#{topic} summary").click()
            self.assertEqual(self.unfolded(), [])

        self.browser.resize(390, SCREEN)
        self.browser.driver.find_element("css selector", f"#{topic} summary").click()
        for _ in range(6):  # a chart follows its frame, and the frame its legend
            self.browser.settle()
        self.assertEqual(self.browser.evaluate(MISFITS), [])

        address = self.browser.driver.current_url
        self.browser.driver.get("about:blank")
        self.browser.driver.get(address)
        self.assertEqual(self.unfolded(), [topic])

    def test_printing_shows_all(self):
        self.show("run", *POOLS, *SHORT, unfold=False)
        self.browser.evaluate(f"""addEventListener('beforeprint', () => window.printed = {{
          folded: document.querySelectorAll('details:not([open])').length,
          drawn: {COLOURED}.filter(([, pixels]) => pixels > 10).length,
        }})""")
        self.browser.driver.print_page()
        charts = self.browser.evaluate("document.querySelectorAll('figure').length")
        self.assertGreater(charts, len(self.figures))
        self.assertEqual(self.browser.evaluate("printed"), {"folded": 0, "drawn": charts})
        self.assertEqual(self.unfolded(), [])

    def test_a_table_that_scrolls_says_so_and_keeps_its_labels(self):
        tables = []
        long_names = {"miners": [{"name": letter * 60, "delay": 9} for letter in "ab"]}
        for scenario in ("fork_market", "own_formula", long_names):
            self.show("run", scenario, *SHORT, width=390)
            self.browser.evaluate("document.querySelectorAll('details').forEach((d) => d.open = 1)")
            self.browser.settle()
            tables += self.browser.evaluate(SCROLLED)
        self.assertEqual({table["cue"] for table in tables}, {True, False})
        for table in tables:
            scrolls = table["hidden"] > 1
            self.assertEqual((table["cue"], table["fades"]), (scrolls, [scrolls, False]), table)
            if scrolls:
                self.assertGreater(table["room"], 90, table)
            for column, moved in enumerate(table["moves"]):
                expected = 0 if column < table["labels"] else table["hidden"]
                self.assertAlmostEqual(moved, expected, delta=1, msg=table)
