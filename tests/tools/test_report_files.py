"""What the report saves, and that users' text stays text there and on the page."""

import csv
import io
import struct

from program import result
from report import SHORT, ReportTest

HOSTILE = ["</script><img src=x>", "=1+1", '<!--<script>, "q"', "{{page}}", "long" * 20]


class Files(ReportTest):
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

    def test_the_page_forbids_requests_and_credits_chart_js(self):
        self.show("solve", {"miners": [{"name": "alone", "delay": 1}]})
        page = (self.folder / "out" / "report.html").read_text()
        self.assertIn("default-src 'none'", page)
        self.assertIn("Chart.js Contributors", page)

    def test_a_charts_files_say_whose_they_are(self):
        names = ["small", "../Пул =1"]
        self.show("run", {"miners": [{"name": name} for name in [*names, "third"]],
                          "sweep": {"network.base_delay": [10, 20]}}, *SHORT)
        for name, part in zip(names, ["small", "Пул-1"]):
            self.choose_miner(name)
            file, content = self.download("[data-figure=stale-rate]", "CSV")
            self.assertRegex(file, rf"^stale-rate-[\w-]*{part}\.csv$")
            rows = list(csv.DictReader(io.StringIO(content.decode())))
            self.assertEqual({name in row["scope"] for row in rows}, {True})
            image, _ = self.download("[data-figure=stale-rate]", "PNG")
            self.assertEqual(image, file.replace(".csv", ".png"))
