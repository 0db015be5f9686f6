"""Plots show the result's own numbers, with their intervals and their theory."""

import contextlib
import json
import subprocess
import sys
import warnings

import numpy
from matplotlib import pyplot
from matplotlib.figure import Figure
from program import ROOT, ProgramTest

import hashrace

POOLS = {"chain": {"orphaning": "longest_chain"}, "simulation": {"blocks": 2000},
         "miners": [{"name": "small", "delay": 9}, {"name": "_$big$", "hash_power": 3, "delay": 9}]}
SHORT = {"simulation.blocks": 300, "simulation.replications": 2}


def drawn(result, measure=None, **options):
    return result.plot(measure, ax=Figure().subplots(), **options)


def first_drawn(results, measure):
    """From the first of them that has it."""
    for result in results[:-1]:
        with contextlib.suppress(ValueError):
            return drawn(result, measure)
    return drawn(results[-1], measure)


def bars(container):
    """Each point's x, value, low and high."""
    line, _, (stems,) = container
    return [(x, y, stem[0][1], stem[1][1])
            for x, y, stem in zip(*line.get_data(), stems.get_segments())]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def ticks(axis):
    """The labels in view."""
    low, high = axis.get_view_interval()
    return [label.get_text() for place, label in zip(axis.get_ticklocs(), axis.get_ticklabels())
            if low <= place <= high]


class Plots(ProgramTest):
    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("ignore", hashrace.ScenarioWarning)
        self.addCleanup(pyplot.close, "all")

    def assert_has_room(self, ax):
        """The axes take much of the figure, and the legend is whole, and clear of their labels."""
        ax.figure.draw_without_rendering()
        figure, box = ax.figure.bbox, ax.get_legend().get_window_extent()
        self.assertGreater(ax.bbox.width, 0.8 * figure.width)
        self.assertGreater(ax.bbox.height, 0.55 * figure.height)
        self.assertTrue(figure.contains(*box.min) and figure.contains(*box.max))
        self.assertLessEqual(box.y1, ax.xaxis.get_tightbbox().y0)

    def assert_shows(self, container, values, scale=100):
        self.assertEqual(len(bars(container)), len(values))
        for (_, *shown), value in zip(bars(container), values):
            for ours, theirs in zip(shown, value.values()):
                self.assertAlmostEqual(ours, scale * theirs)

    def test_a_value_that_was_found_is_drawn_against_the_sweep(self):
        found = hashrace.run(ROOT / "scenarios/selfish_threshold.yaml",
                             set={"simulation.blocks": 2000})
        wanted = [(point["set"]["miners.pool.gamma"], *point["find"]["value"].values())
                  for point in found.to_dict()["points"]]
        numpy.testing.assert_allclose(bars(drawn(found, "find").containers[0]), wanted)

    def test_a_single_result_has_intervals_the_band_and_the_formula(self):
        result = hashrace.run(POOLS)
        miners = result.to_dict()["miners"]
        ax = drawn(result, "stale_rate")
        self.assert_shows(ax.containers[0], [each["simulated"]["stale_rate"] for each in miners])
        self.assert_shows(ax.containers[1], [each["theory"]["stale_rate"] for each in miners])
        self.assertEqual(legend(ax),
                         ["Simulated, 95% interval", "Theory, with its band", "Paper's formula"])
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
        ax = drawn(result, "chain.stale_rate", at={"seed": numpy.int64(2)})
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

    def test_deviations_that_no_theory_predicts_give_a_chart_that_says_so(self):
        result = hashrace.solve({
            "miners": [{"name": "pool", "strategy": "selfish"}, {"count": 2}],
            "market": {"model": "paper"}, "network": {"base_delay": 30},
            "deviations": {"miners": ["pool"]}})
        curve = result.to_dict()["deviations"][0]["curve"]
        self.assertEqual({step.get("predicted") for step in curve}, {None})
        for name in ["deviations", "deviations.utility"]:
            ax = result.plot(name)
            ax.figure.draw_without_rendering()
            self.assertIn("No theory", ax.get_title())
            self.assertRegex(ax.get_xlabel(), "^Demand")
            self.assertEqual(len(ax.lines), 0)

    def test_every_declared_measure_is_drawn_alone_and_in_a_sweep(self):
        scenario = {"miners": [{"strategy": "selfish", "transactions": 1}, {"count": 2}],
                    "market": {"model": "paper"}, "chain": {"retarget": {"every": 50}},
                    "network": {"topology": {"kind": "ring", "latency": 5}},
                    "simulation": {"blocks": 500}}
        attack = {"miners": [{"name": "t", "cost": 5}, {"count": 9, "delay": 60}],
                  "preset": "paper", "chain": {"uncles": {}}, "simulation": {"blocks": 99},
                  "double_spend": {"attacker": "t", "attempts": 9000, "give_up": 9}}
        moving = {"miners": [{"schedule": [{"at": "1h", "hash_power": 2}]}, {}],
                  "simulation": {"blocks": 99}}
        game = {"preset": "paper", "miners": [{}, {}], "simulation": {"blocks": 99},
                "game": {"blocks": 999}}
        lucky = {"miners": [{}, {}], "simulation": {"blocks": 99}, "luck": {"period": "1h"}}
        own = {"miners": [{"strategy": "table", "policy": lambda *state: "adopt"}, {"count": 2}],
               "hypothesis": {"win_rate": "alpha", "stale_rate": "0.1", "share": "alpha"},
               "simulation": {"blocks": 99}}
        hosted = {"preset": "paper", "chain": {"coin": "BTC"}, "miners": [{"delay": 9}, {}],
                  "market": {"model": "forks",
                             "providers": [{"cost_rate": 0.1}, {"cost_rate": 0.05, "lag": 30}]},
                  "simulation": {"blocks": 999}}
        warnings.filterwarnings("ignore", "Of the miners, only")
        for sweep in [{}, {"sweep": {"seed": [1, 2]}}]:
            runs = [hashrace.run(each | sweep)
                    for each in [attack, scenario, moving, game, own, lucky, hosted]]
            self.assertEqual(drawn(runs[0], "double_spend").get_yscale(), "log")
            for name, measure in hashrace.measures().items():
                with self.subTest(name):
                    ax = first_drawn(runs, name)
                    unit = measure.unit.replace("probability", "%")
                    self.assertIn(f"({unit})", ax.get_ylabel().replace("BTC", "reward units"))
                    values = [y for line in ax.lines for y in line.get_ydata()]
                    values += [bar.get_height() for bar in ax.patches]
                    self.assertTrue(any(y == y for y in values))

    def test_a_course_is_drawn_over_time(self):
        result = hashrace.run({"miners": [{"schedule": [{"at": "1d", "hash_power": 3}]}],
                               "chain": {"retarget": {"algorithm": "lwma"}},
                               "simulation": {"blocks": 500}})
        steps = result.to_dict()["chain"]["course"]["steps"]
        ax = drawn(result, "course.difficulty")
        self.assertEqual(list(ax.lines[0].get_ydata()),
                         [step["difficulty"]["mean"] for step in steps])
        self.assertEqual(set(ax.collections[0].get_paths()[0].vertices[:, 1]),
                         {step["difficulty"][end] for step in steps for end in ["low", "high"]})
        self.assertEqual(ax.get_xlabel(), "Time (days)")

    def test_rules_of_difficulty_lead_on_one_chart_and_are_named_in_words(self):
        rules = [{"algorithm": "asert", "half_life": "1d"}, {"algorithm": "lwma", "window": 45}]
        result = hashrace.run({"miners": [{}, {"hop": {}}], "sweep": {"chain.retarget": rules}},
                              set=SHORT)
        names = ["asert, half_life 1d", "lwma, window 45"]
        self.assertEqual(drawn(result).get_ylabel(), "Mean wait (s)")
        ax = drawn(result, "course.difficulty")
        self.assertEqual((ax.get_ylabel(), legend(ax)[:2]), ("Difficulty (× the first)", names))
        self.assertEqual(ticks(drawn(result, "chain.block_interval").xaxis), names)
        stored = result.to_dict()["points"][1]["set"]
        for at in [stored, {key: json.dumps(value) for key, value in stored.items()}]:
            self.assertEqual(list(drawn(result, "course.difficulty", at=at).lines[0].get_ydata()),
                             list(ax.lines[1].get_ydata()))

    def test_a_standing_lead_is_swept_beside_numbers_of_blocks(self):
        result = hashrace.solve({
            "miners": [{"name": "thief", "hash_power": 3}, {"hash_power": 7}],
            "double_spend": {"attacker": "thief"},
            "sweep": {"double_spend.head_start": [1, "standing"]}})
        ax = drawn(result, "double_spend.confirmations_needed")
        self.assertEqual([label.get_text() for label in ax.get_xticklabels()], ["1", "standing"])
        self.assertEqual([bar.get_height() for bar in ax.patches], [32, 35])

    def test_a_double_spend_has_a_curve_for_each_share_in_percent(self):
        result = hashrace.run({
            "miners": [{"name": "thief"}, {"hash_power": "rest"}],
            "double_spend": {"attacker": "thief", "confirmations": 10, "attempts": 2000},
            "sweep": {"miners.thief.hash_power": ["10%", "30%", "40%"]}}, set=SHORT)
        ax = drawn(result, "double_spend")
        self.assertEqual(legend(ax)[:3], ["power = 10%", "power = 30%", "power = 40%"])
        self.assertEqual(ax.get_ylabel(), "Chance (%)")
        curves = [line.get_xydata() for line in ax.lines
                  if line.get_linestyle() == "-" and len(line.get_xdata()) >= 10]
        # With one confirmation and one block's start, the chance is twice the share.
        numpy.testing.assert_allclose([curve[0] for curve in curves], [[1, 20], [1, 60], [1, 80]])
        ax = drawn(result, "double_spend.success")
        self.assertEqual(ax.get_xlabel(), "Hash power of thief (%)")
        numpy.testing.assert_allclose(ax.lines[-1].get_xdata(), [10, 30, 40])
        self.assertEqual(ax.get_ylabel(), "Chance (%)")
        numpy.testing.assert_allclose(
            ax.lines[-1].get_ydata(),
            [100 * point["double_spend"]["nakamoto"] for point in result.to_dict()["points"]])

    def test_a_chance_without_an_interval_is_hollow(self):
        result = hashrace.load(ROOT / "tests/tools/stored/1.1/attack.json")
        ax = drawn(result, "double_spend")
        self.assertEqual([x for x, *_ in bars(ax.containers[0])], [1, 2, 3, 4, 5, 6, 7, 8, 10])
        self.assertEqual([list(line.get_xdata()) for line in ax.lines
                          if line.get_fillstyle() == "none"], [[9]])
        self.assertIn("Simulated, too uneven for an interval", legend(ax))

    def test_forks_are_drawn_by_depth_in_a_sweep_too(self):
        result = hashrace.run(POOLS | {"sweep": {"chain.block_interval": [20, 40]}})
        chains = [point["chain"] for point in result.to_dict()["points"]]
        self.assertEqual([list(line.get_ydata()) for line in drawn(result, "fork_depths").lines],
                         [list(chain["fork_depths"].values()) for chain in chains])
        ax = drawn(result, "fork_risk", at={"chain.block_interval": 40})
        seen = [risk["seconds_between"] for risk in chains[1]["fork_risk"]["all"] if risk["count"]]
        self.assertGreater(len(seen), 1)
        self.assert_shows(ax.containers[0], seen, scale=1 / 3600)

    def test_ticks_are_round_on_a_logarithmic_axis(self):
        intervals = ["2s", "5s", "15s", "1min", "10min"]
        ax = drawn(hashrace.solve({"preset": "paper", "miners": [{"count": 2, "delay": 0.33}],
                                   "sweep": {"chain.block_interval": intervals}}),
                   "chain.stale_rate")
        self.assertEqual((ax.get_xscale(), ax.get_yscale()), ("log", "log"))
        self.assertEqual(ticks(ax.xaxis), "2 5 10 20 50 100 200 500".split())
        self.assertEqual(ticks(ax.yaxis), "0.05 0.1 0.2 0.5 1 2 5 10 20".split())

    def test_a_value_without_a_neighbour_is_marked(self):
        """The theory holds only at the first delay."""
        ax = drawn(hashrace.solve({"miners": [{}, {}],
                                   "sweep": {"network.base_delay": [5, 3000, 6000]}}),
                   "chain.stale_rate")
        self.assertEqual([line.get_markevery() for line in ax.lines if line.get_marker() == "_"],
                         [[True, False, False]])

    def test_too_many_curves_become_fewer_with_a_warning(self):
        for name, measure, few in [
            ("strategies", "gain", {"sweep.miners.pool.hash_power": ["15%", "20%"],
                                    "sweep.miners.pool.gamma": [0, 0.5, 1]}),
            ("fork_market", "deviations", {}),
        ]:
            with self.subTest(name):
                result = hashrace.run(hashrace.example(name), set=SHORT | few)
                with self.assertWarnsRegex(UserWarning, "(?i)only .* drawn.*at=") as caught:
                    ax = result.plot(measure)
                self.assertEqual(caught.filename, __file__)
                self.assertLessEqual(len(ax.containers), 8)
                self.assert_has_room(ax)

    def test_a_legend_makes_room_for_long_labels(self):
        self.assert_has_room(hashrace.solve(hashrace.example("paper/profit_by_miners"),
                                            set={"sweep.miners.crowd.count": [2, 3]}).plot())
        names = [{"name": f"a pool with a long name, {n}", "delay": n} for n in range(1, 4)]
        self.assert_has_room(hashrace.run({"miners": names}, set=SHORT).plot("stale_rate"))

    def test_a_crowd_is_drawn_in_groups_against_what_sets_it_apart(self):
        result = hashrace.run(hashrace.example("hundred_miners"), set=SHORT)
        ax = drawn(result, "stale_rate")
        self.assertEqual(ax.get_xlabel(), "Delay τ (s)")
        self.assertIn(len(bars(ax.containers[0])), range(5, 13))
        self.assertIn("group", ax.get_title())
        miner = result.to_dict()["miners"][41]
        self.assert_shows(drawn(result, "win_rate", miners=miner["name"]).containers[0],
                          [miner["simulated"]["win_rate"]])

    def test_groups_that_would_hide_each_other_stand_side_by_side(self):
        result = hashrace.run(hashrace.example("internet"),
                              set=SHORT | {"network.topology.draws": 1})
        ax = drawn(result)
        self.assertEqual(ticks(ax.xaxis), [group["name"] for group in result.to_dict()["groups"]])
        self.assertEqual([x for x, *_ in bars(ax.containers[0])], list(range(10)))

    def test_identical_miners_are_drawn_as_one_unless_named(self):
        scenario = {"miners": [{"name": "twin", "count": 5}, {"name": "big", "hash_power": 3}]}
        result = hashrace.run(scenario, set=SHORT)
        ax = drawn(result, "win_rate")
        self.assertEqual(ticks(ax.xaxis), ["twin × 5", "big"])
        self.assert_shows(ax.containers[0],
                          [group["simulated"]["win_rate"] for group in result.to_dict()["groups"]])
        twins = ["twin-1", "twin-4"]
        self.assertEqual(ticks(drawn(result, "win_rate", miners=twins).xaxis), twins)
        result = hashrace.run(scenario | {"sweep": {"miners.big.hash_power": [2, 3]}}, set=SHORT)
        ax = drawn(result, "win_rate")
        self.assertEqual((len(ax.containers), legend(ax)[:2]), (2, ["twin-1", "big"]))
        self.assertIn("identical miners", ax.get_title())
        self.assert_shows(ax.containers[0], [point["miners"][0]["simulated"]["win_rate"]
                                             for point in result.to_dict()["points"]])
        self.assertEqual(legend(drawn(result, "win_rate", miners=twins))[:2], twins)
        # Members of one entry that differ keep their curves, and so do entries that start alike.
        unlike = [{"name": "a", "count": 2, "transactions": {"mean": 900, "stddev": 200}},
                  {"name": "b"}, {"name": "c", "schedule": [{"at": "1h", "hash_power": 2}]}]
        result = hashrace.run({"miners": unlike, "sweep": {"chain.reward": [1, 2]}},
                              set=SHORT | {"preset": "paper"})
        self.assertEqual(legend(drawn(result, "win_rate"))[:4], ["a-1", "a-2", "b", "c"])

    def test_sizes_and_bandwidths_have_a_unit_that_suits_them(self):
        ax = drawn(hashrace.solve(hashrace.example("relay_links")))
        self.assertEqual(ax.get_xlabel(), "Base block size (MB)")
        self.assertEqual(ticks(ax.xaxis), "0.5 1 2 5 10 20".split())
        ax = drawn(hashrace.solve({
            "miners": [{"count": 3}],
            "network": {"block_bytes": {"base": "1MB"}, "topology": {"kind": "ring"}},
            "sweep": {"network.topology.bandwidth": ["1Mbit/s", "2.5Mbit/s"]}}))
        self.assertEqual(ax.get_xlabel(), "Link bandwidth (Mbit/s)")
        self.assertEqual(list(ax.lines[0].get_xdata()), [1, 2.5])

    def test_a_stored_verdict_is_partial_by_its_field_or_else_by_its_summary(self):
        """Format 1 did not always have the field."""
        stored = json.loads((ROOT / "tests/tools/stored/1.1/attack.json").read_text())
        verdict = stored["validation"]["theory"] | {"summary": "Shares were left untested."}
        for change, partial in [({}, True), ({"partial": False}, False),
                                ({"summary": "It fits."}, False),
                                ({"summary": "It fits.", "partial": True}, True)]:
            stored["validation"]["theory"] = verdict | change
            loaded = hashrace.load(self.write("stored.json", json.dumps(stored))).to_dict()
            self.assertIs(loaded["validation"]["theory"]["partial"], partial)

    def test_the_leading_chart_of_a_stored_result_is_drawn_on_a_new_figure(self):
        for name, label in [("1.0/real", "Stale rate"), ("1.1/attack", "Chance"),
                            ("1.1/market", "Gain over its own choice")]:
            with self.subTest(name):
                ax = hashrace.load(ROOT / f"tests/tools/stored/{name}.json").plot()
                self.assertIn(label, ax.get_ylabel())
        ax.figure.savefig(self.folder / "gain.svg")
        self.assertIn("<svg", (self.folder / "gain.svg").read_text())

    def test_a_market_of_providers_is_drawn_by_provider(self):
        providers = [{"name": "fog", "capacity": 50}, {"name": "cloud"}]
        ax = hashrace.solve({"preset": "paper", "miners": [{"count": 3}],
                             "market": {"providers": providers}}).plot()
        self.assertEqual([label.get_text() for label in ax.get_xticklabels()], ["fog", "cloud"])

    def test_what_cannot_be_drawn_says_what_can(self):
        result = hashrace.solve(POOLS)
        for measure, options, words in [
            ("stale", {}, "did you mean 'stale_rate'"), ("profit", {}, "it has: win_rate"),
            ("deviations", {}, "add `deviations"), ("share", {"miners": "smal"}, "'small'"),
            ("share", {"x": "seed"}, "swept key"), ("share", {"at": {"seed": 1}}, "has none"),
            ("chain.stale_rate", {"miners": "small"}, "whole race"),
            ("error", {}, "did you mean 'hypothesis.error'"), ("providers", {}, "add `market.prov"),
        ]:
            with self.subTest(words), self.assertRaisesRegex(ValueError, words):
                drawn(result, measure, **options)

    def test_one_command_writes_the_papers_figures(self):
        subprocess.run([sys.executable, "-B", "-m", "hashrace.paper", self.folder], check=True,
                       capture_output=True)
        names = [path.name for path in self.folder.iterdir() if path.read_bytes()[:4] == b"%PDF"]
        for scenario in (ROOT / "scenarios/paper").iterdir():
            self.assertTrue(any(name.startswith(scenario.stem) for name in names), scenario)
