"""Opens report.html in headless Chromium, and reads it as a user would."""

import csv
import io
import json

from browser import Browser
from program import SCENARIOS, ProgramTest, hashrace

SHORT = ("--set", "simulation.blocks=2000")
POOLS = ("bitcoin_pools", "--set", "find=null", "--set", "preset=null",
         "--set", "network.base_delay=10s")
SAMPLED = ("--set", "simulation.work=sampled")
SIMULATED = "Simulated, 95% interval"
SCREEN = 800  # pixels down

UNFOLD = "document.querySelectorAll('.folded > details').forEach((fold) => fold.open = true)"
UNFOLDED_FIGURES = """[...document.querySelectorAll('figure')]
    .filter((figure) => !figure.closest('details:not([open])'))"""

# For each chart, how many pixels of its plot area have a colour other than a grey.
COLOURED = UNFOLDED_FIGURES + """.map((figure) => {
  const {canvas, chartArea: area} = Chart.getChart(figure.querySelector('canvas'));
  // Chromium warns of a second reading from one canvas.
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
  copy.drawImage(canvas, 0, 0);
  const {data} = copy.getImageData(area.left, area.top - 3, area.width, area.height + 6);
  let coloured = 0;
  for (let i = 0; i < data.length; i += 4) {
    const [r, g, b] = [data[i], data[i + 1], data[i + 2]];
    coloured += Math.max(r, g, b) - Math.min(r, g, b) > 60;
  }
  return [figure.dataset.figure, coloured];
})"""

# For each axis of numbers, its chart and the text of its ticks.
TICKS = UNFOLDED_FIGURES + """.flatMap((figure) => {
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

    def show(self, command, scenario, *arguments, width=1280, unfold=True):
        """Opens the report of a bundled scenario or of a dict, and returns the whole result."""
        if isinstance(scenario, dict):
            path = self.write("scenario.yaml", json.dumps(scenario))
        else:
            path = SCENARIOS / f"{scenario}.yaml"
        out = self.folder / "out"
        self.printed = hashrace(command, path, "--out", out, "--overwrite", *arguments).stdout
        self.browser.open(out / "report.html", width, SCREEN)
        if unfold:
            self.browser.evaluate(UNFOLD)
            self.browser.settle()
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
        self.assertRegex(name, rf"^{figure}(-.+)?\.csv$")
        return list(csv.reader(io.StringIO(content.decode())))

    def choose(self, figure, view):
        """Picks a view with the selector that is above a figure."""
        self.pick(f"[data-figure={figure}]", view)

    def choose_miner(self, name):
        self.pick("main > header", name)

    def pick(self, near, option):
        self.browser.evaluate(f"""{{
          let node = document.querySelector('{near}');
          while (!node.querySelector('select')) node = node.parentElement;
          const select = node.querySelector('select');
          const texts = [...select.options].map(({{text}}) => text);
          select.selectedIndex = texts.indexOf({json.dumps(option)});
          if (select.selectedIndex < 0) throw new Error(select.innerText);
          select.dispatchEvent(new Event('change'));
        }}""")
        self.browser.settle()

    def assert_close(self, drawn, expected, scale=1):
        self.assertEqual(len(drawn), len(expected))
        for actual, value in zip(drawn, expected):
            self.assertAlmostEqual(actual, scale * value, delta=1e-9 * abs(scale * value))
