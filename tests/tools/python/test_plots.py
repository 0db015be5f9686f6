"""Plots show the result's own numbers, with their intervals and their theory."""

import subprocess
import sys
import warnings

from matplotlib.figure import Figure
from program import ROOT, ProgramTest

import hashrace

POOLS = {"chain": {"orphaning": "longest_chain"}, "simulation": {"blocks": 2000},
         "miners": [{"name": "small", "delay": 9}, {"name": "_$big$", "hash_power": 3, "delay": 9}]}


def drawn(result, measure, **options):
    return result.plot(measure, ax=Figure().subplots(), **options)


def bars(container):
    """Each point's x, value, low and high."""
    line, _, (stems,) = container
    return [(x, y, stem[0][1], stem[1][1])
            for x, y, stem in zip(*line.get_data(), stems.get_segments())]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


class Plots(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", hashrace.ScenarioWarning)

    def assert_shows(self, container, values, scale=100):
        self.assertEqual(len(bars(container)), len(values))
        for (_, *shown), value in zip(bars(container), values):
            for ours, theirs in zip(shown, value.values()):
                self.assertAlmostEqual(ours, scale * theirs)

    def test_a_single_result_has_intervals_the_band_and_the_formula(self):
        result = hashrace.run(POOLS)
        miners = result.to_dict()["miners"]
        ax = drawn(result, "stale_rate")
        self.assert_shows(ax.containers[0], [each["simulated"]["stale_rate"] for each in miners])
        self.assert_shows(ax.containers[1], [each["theory"]["stale_rate"] for each in miners])
        self.assertEqual(legend(ax),
                         ["Simulated, 95% interval", "Theory, with its band", "Paper’s formula"])
        self.assertEqual((ax.get_xlabel(), ax.get_ylabel()),
                         ("Miner", "Stale rate (% of own blocks)"))
        self.assertEqual([label.get_text() for label in ax.get_xticklabels()],
                         ["small", r" _\$big\$"])

    def test_a_sweep_has_a_curve_for_each_miner_and_other_value(self):
        sweep = {"seed": [1, 2], "chain.block_interval": ["10min", "5min", "7min"]}
        result = hashrace.run(POOLS | {"sweep": sweep})
        points = result.to_dict()["points"]
        ax = drawn(result, "win_rate", x="chain.block_interval")
        self.assertEqual(ax.get_xlabel(), "Block interval (s)")
        self.assertEqual(len({each[0].get_marker() for each in ax.containers}), 4)  # for grey
        ax = drawn(result, "chain.stale_rate", at={"seed": 2})
        self.assertEqual([x for x, *_ in bars(ax.containers[0])], [300, 420, 600])
        self.assert_shows(ax.containers[0], [points[i]["chain"]["stale_rate"] for i in (4, 5, 3)])

    def test_deviations_are_beside_their_prediction(self):
        result = hashrace.run(hashrace.example("three_miners"),
                              set={"deviations": {}, "simulation.blocks": 1000})
        curve = result.to_dict()["deviations"][2]["curve"]
        ax = drawn(result, "deviations", miners="large")
        self.assert_shows(ax.containers[0], [step["gain"] for step in curve], scale=1)
        self.assertEqual(list(ax.lines[-1].get_ydata()), [step["predicted_gain"] for step in curve])
        ax = drawn(result, "deviations.utility", miners="large")
        self.assert_shows(ax.containers[0], [step["utility"] for step in curve], scale=1)

    def test_every_declared_measure_is_drawn_alone_and_in_a_sweep(self):
        scenario = {"miners": [{"strategy": "selfish", "transactions": 1}, {"count": 2}],
                    "market": {}, "chain": {"retarget": {"every": 50}},
                    "network": {"topology": {"kind": "ring", "latency": 5}},
                    "simulation": {"blocks": 500}}
        attack = {"miners": [{"name": "t"}, {"count": 9, "delay": 60}], "chain": {"uncles": {}},
                  "simulation": {"blocks": 99},
                  "double_spend": {"attacker": "t", "attempts": 9000}}
        moving = {"miners": [{"schedule": [{"at": "1h", "hash_power": 2}]}, {}],
                  "simulation": {"blocks": 99}}
        for sweep in [{}, {"sweep": {"seed": [1, 2]}}]:
            race, attacked = hashrace.run(scenario | sweep), hashrace.run(attack | sweep)
            self.assertEqual(drawn(attacked, "double_spend").get_yscale(), "log")
            races = [(run, run.to_dict().get("points", [run.to_dict()])[0])
                     for run in [race, attacked, hashrace.run(moving | sweep)]]
            for name, measure in hashrace.measures().items():
                with self.subTest(name):
                    ax = drawn(next(run for run, first in races
                                    if any(map(measure.is_in, [first, *first["miners"]]))), name)
                    self.assertIn(f"({measure.unit})", ax.get_ylabel())
                    self.assertTrue(any(y == y for line in ax.lines for y in line.get_ydata()))

    def test_a_course_is_drawn_over_time(self):
        result = hashrace.run({"miners": [{"schedule": [{"at": "1d", "hash_power": 3}]}],
                               "chain": {"retarget": {"algorithm": "lwma"}},
                               "simulation": {"blocks": 500}})
        steps = result.to_dict()["chain"]["course"]["steps"]
        ax = drawn(result, "course.difficulty")
        self.assert_shows(ax.containers[0], [step["difficulty"] for step in steps], scale=1)
        self.assertEqual(ax.get_xlabel(), "Time (days)")

    def test_a_crowd_is_drawn_against_what_sets_it_apart(self):
        ax = drawn(hashrace.solve(hashrace.example("hundred_miners")), "stale_rate")
        self.assertEqual(ax.get_xlabel(), "Delay τ (s)")

    def test_a_stored_result_is_drawn_on_a_new_figure(self):
        ax = hashrace.load(ROOT / "tests/tools/stored/1.0/real.json").plot("win_rate")
        ax.figure.savefig(self.folder / "wins.svg")
        self.assertIn("<svg", (self.folder / "wins.svg").read_text())

    def test_what_cannot_be_drawn_says_what_can(self):
        result = hashrace.solve(POOLS)
        for measure, options, words in [
            ("stale", {}, "did you mean 'stale_rate'"), ("profit", {}, "it has: win_rate"),
            ("deviations", {}, "add `deviations"), ("share", {"miners": "smal"}, "'small'"),
            ("share", {"x": "seed"}, "swept key"), ("share", {"at": {"seed": 1}}, "has none"),
            ("chain.stale_rate", {"miners": "small"}, "whole race"),
        ]:
            with self.subTest(words), self.assertRaisesRegex(ValueError, words):
                drawn(result, measure, **options)

    def test_one_command_writes_the_papers_figures(self):
        subprocess.run([sys.executable, "-B", "-m", "hashrace.paper", self.folder], check=True,
                       capture_output=True)
        names = [path.name for path in self.folder.iterdir() if path.read_bytes()[:4] == b"%PDF"]
        for scenario in (ROOT / "scenarios/paper").iterdir():
            self.assertTrue(any(name.startswith(scenario.stem) for name in names), scenario)
