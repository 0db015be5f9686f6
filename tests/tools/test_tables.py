"""Published tables as entries of `miners`, `split`, `miners.*`, and schedules from files."""

import datetime
import json
import unittest

from program import ProgramTest, hashrace, result

POOLS = "name,hash_power,delay\nUnknown,70,\nAlder,24,2s\nElm,6,\n"
SHORT = "simulation: {blocks: 500, replications: 2}\n"


class TableTest(ProgramTest):
    def scenario(self, text):
        self.write("pools.csv", POOLS)
        return self.write("s.yaml", text)

    def solved(self, text, *arguments):
        return result("solve", self.scenario(text), *arguments)

    def refusal(self, text, *arguments):
        return hashrace("solve", self.scenario(text), *arguments, status=2).stderr

    def assert_shares(self, point, expected):
        shares = {miner["name"]: miner["hash_share"] for miner in point["miners"]}
        for name, share in expected.items():
            self.assertAlmostEqual(shares[name], share, 12, name)

    def assert_runs_again(self, text, keep_files=False):
        first = result("run", self.scenario(text))
        if not keep_files:
            for table in self.folder.glob("*.csv"):
                table.unlink()
        self.assertEqual(result("run", self.write("again.json", json.dumps(first["scenario"]))),
                         first)
        return first


class Entries(TableTest):
    def test_a_total_sets_a_table_beside_a_miner_in_another_unit(self):
        for total, solo, share in [("900 EH/s", "100 EH/s", 0.1), ("rest", "1%", 0.01),
                                   ("75%", "25%", 0.25)]:
            text = "miners: [{file: pools.csv%s}, {name: solo, hash_power: %s}]"
            self.assert_shares(self.solved(text % (", total: " + total, solo)),
                               {"solo": share, "Alder": 0.24 * (1 - share)})
            self.assertIn("'total: rest'", self.refusal(text % ("", solo)))
        self.assertIn("write total in place",
                      self.refusal("miners: [{file: pools.csv, hash_power: 5}]"))

    def test_a_row_can_leave_the_rest(self):
        point = self.solved("miners: {file: pools.csv, total: rest}",
                            "--set", "miners.Alder.hash_power=62%")
        self.assert_shares(point, {"Alder": 0.62, "Elm": 0.03})

    def test_other_keys_fill_empty_cells_of_their_own_table(self):
        self.write("more.csv", "name\nOak\n")
        point = self.solved("miners: [{file: pools.csv, delay: 1s, split: 1}, "
                            "{file: more.csv, hash_power: 100}]")
        self.assertEqual([(each["name"], each["delay"]) for each in point["miners"]],
                         [("Unknown", 1), ("Alder", 2), ("Elm", 1), ("Oak", 0)])
        self.assert_shares(point, {"Oak": 0.5})

    def test_a_sweep_reaches_a_table_by_its_name(self):
        study = self.assert_runs_again(SHORT + "miners: [{file: pools.csv, name: p}]\n"
                                       "sweep: {miners.p.delay: [3s, 1min]}", keep_files=True)
        self.assertEqual([(each["set"]["miners.p.delay"], each["miners"][-1]["delay"])
                          for each in study["points"]], [(3, 3), (60, 60)])

    def test_a_position_after_a_table_is_refused(self):
        self.assertIn("use the miner's name", self.refusal(
            "miners: [{file: pools.csv}, {hash_power: 9}]", "--set", "miners.1.delay=1s"))


class Split(TableTest):
    def test_split_divides_the_power_and_its_schedule(self):
        text = ("miners: [{name: a, hash_power: rest, %s}, {name: b, %s,\n"
                "          schedule: [{at: 1d, hash_power: %s}]}]\n" + SHORT)
        split = self.assert_runs_again(text % ("split: 2", "hash_power: 12%, split: 4", "40%"))
        counted = result("run", text % ("count: 2", "hash_power: 3%, count: 4", "10%"))
        self.assertEqual(split["miners"], counted["miners"])
        self.assertIn("conflicts with count", self.refusal("miners: [{count: 2, split: 2}]"))

    def test_an_unknown_row_is_split_and_the_answer_says_so(self):
        self.assert_shares(self.solved("miners: {file: pools.csv}"), {"Unknown-12": 0.7 / 12})
        text = hashrace("run", self.scenario(SHORT + "miners: {file: pools.csv}")).stdout
        self.assertIn("It splits Unknown into 12 equal miners.", " ".join(text.split()))

    def test_a_large_unknown_row_gets_a_note(self):
        scenario = self.write("s.yaml", "miners: {file: t.csv}")
        for unknown, said in [(60, "has 60% of the table's hash power"), (10, "")]:
            self.write("t.csv",
                       f"name,hash_power\na,30\nb,{70 - unknown}\nUnknown,{unknown}\nc,0\n")
            notes = " ".join(result("solve", scenario)["notes"])
            self.assertTrue(said in notes and bool(said) == bool(notes), notes)

    def test_points_that_may_group_thousands_are_not_guessed_at(self):
        self.write("t.csv", "name,hash_power\na,15.900\nb,100\n")
        scenario = self.write("s.yaml", "miners: {file: t.csv}")
        self.assertIn("true gives 15900", hashrace("solve", scenario, status=2).stderr)
        found = result("solve", scenario, "--set", "miners.decimal_comma=true")
        self.assertAlmostEqual(found["miners"][1]["hash_share"], 100 / 16000)

    def test_the_default_can_be_overridden_and_has_a_limit(self):
        for setting, miners in [("split_unknown=1", 3), ("split_unknown=5", 7),
                                ("Unknown.split=2", 4)]:
            point = self.solved("miners: {file: pools.csv}", "--set", "miners." + setting)
            self.assertEqual(len(point["miners"]), miners)
        self.write("tiny.csv", "name,hash_power\nOthers,1e9\na,1\n")
        self.assertEqual(len(self.solved("miners: {file: tiny.csv}")["miners"]), 1001)

    def test_a_split_row_does_not_crowd_out_the_small_pools(self):
        pools = [f"p{size}" for size in range(10, 30)]
        self.write("many.csv", "name,hash_power\nUnknown,900\nx,0.2\ny,0.3\n"
                   + "".join(f"{name},{name[1:]}\n" for name in pools))
        groups = result("run", self.scenario(SHORT + "miners: {file: many.csv}"))["groups"]
        self.assertEqual([each["name"] for each in groups[:-1]], ["Unknown", *pools])
        self.assertEqual([groups[0]["members"], groups[-1]["members"]], [1000, 2])

    def test_a_find_reaches_every_miner(self):
        point = self.solved("miners: [{file: pools.csv}]\nfind: {key: miners.*.delay, "
                            "between: [0s, 1min], where: chain.stale_rate, equals: 1%}")
        (delay,) = {each["delay"] for each in point["miners"]}
        rivals = 1 - 0.24 ** 2 - 0.06 ** 2 - 0.7 ** 2 / 12
        self.assertAlmostEqual(delay * rivals / 600, 0.01, delta=0.0003)

    def test_a_stored_sweep_of_an_earlier_release_keeps_the_row_whole(self):
        study = self.solved("format: 2\nminers: {file: pools.csv}\n"
                            "sweep: {miners.file: [pools.csv]}")
        self.assertEqual(len(study["points"][0]["miners"]), 3)


class EveryMiner(TableTest):
    TEXT = SHORT + "miners: [{file: pools.csv, split_unknown: 1}, {name: solo, hash_power: 9}]\n"

    def test_a_path_to_one_miner_wins_in_any_order(self):
        one, every = ("--set", "miners.Elm.delay=5s"), ("--set", "miners.*.delay=3s")
        for arguments in [one + every, every + one]:
            point = self.solved(self.TEXT, *arguments)
            self.assertEqual([each["delay"] for each in point["miners"]], [3, 3, 5, 3])

    def test_a_sweep_keeps_its_values_where_the_first_miner_has_its_own(self):
        text = self.TEXT + "sweep: {miners.Unknown.delay: [9s], miners.*.delay: [1s, 4s]}"
        point = self.assert_runs_again(text)["points"][1]
        self.assertEqual(point["set"]["miners.*.delay"], 4)
        self.assertEqual([each["delay"] for each in point["miners"]], [9, 4, 4, 4])
        self.assertIn("add it to the sweep", self.refusal(text, "--set", "miners.Elm.delay=5s"))


class Series(TableTest):
    NET = "miners: [{name: net, schedule: {file: rates.csv}}]\n"

    def setUp(self):
        super().setUp()
        self.write("rates.csv", "date,hash rate (TH/s)\n2030-01-01,100\n2030-01-02,150\n"
                                "2030-01-03,50\n")

    def test_the_race_follows_the_series_and_covers_it(self):
        point = self.assert_runs_again(self.NET + "simulation: {replications: 200}")
        self.assertEqual(point["scenario"]["miners"][0]["schedule"][2],
                         {"at": 2 * 86400, "hash_power": 50e12})
        self.assertEqual(point["scenario"]["simulation"]["blocks"], 144 + 216 + 72)

    def test_two_series_share_their_dates(self):
        self.write("late.csv", "date,hash rate (TH/s)\n2030-01-03,7\n")
        text = ("miners: [{name: a, schedule: {file: rates.csv}}, "
                "{name: b, schedule: {file: late.csv}}]")
        self.assertIn("miners.b.hash_power: missing", self.refusal(text))
        point = self.solved(text, "--set", "miners.b.hash_power=0")
        self.assertEqual(point["scenario"]["miners"][1]["schedule"],
                         [{"at": 2 * 86400, "hash_power": 7e12}])

    def test_each_point_of_a_sweep_covers_the_series(self):
        study = self.assert_runs_again(self.NET + "sweep: {chain.block_interval: [10min, 5min]}")
        self.assertEqual([each["scenario"]["simulation"]["blocks"] for each in study["points"]],
                         [432, 864])

    def test_a_sweep_can_choose_the_rows(self):
        study = self.assert_runs_again(
            self.NET + "sweep: {miners.net.schedule.to: [2030-01-02, 2030-01-03]}", keep_files=True)
        self.assertEqual([each["scenario"]["simulation"]["blocks"] for each in study["points"]],
                         [360, 432])

    def test_a_long_history_is_covered_under_any_rule(self):
        days, first = 3000, datetime.date(2009, 1, 9)
        self.write("rates.csv", "date,hash rate (MH/s)\n" + "".join(
            f"{first + datetime.timedelta(day)},{1e15 ** (day / (days - 1)):.6e}\n"
            for day in range(days)))
        self.assertIn("add 'retarget: {}' to chain", self.refusal(self.NET))
        for rule in ["bitcoin", "asert"]:
            point = result("run", self.scenario(
                self.NET + "chain: {retarget: {algorithm: %s}}\nsimulation: {replications: 2}"
                % rule))
            seconds = (point["chain"]["block_interval"]["mean"]
                       * point["scenario"]["simulation"]["blocks"])
            self.assertAlmostEqual(seconds / 86400 / days, 1, delta=0.003)

    def test_resuming_notices_a_changed_series(self):
        arguments = ("run", self.scenario(self.NET), "--out", self.folder / "out")
        hashrace(*arguments)
        hashrace(*arguments, "--resume")
        self.write("rates.csv", "date,hash rate (TH/s)\n2030-01-01,100\n2030-01-02,151\n")
        hashrace(*arguments, "--resume", status=2)


if __name__ == "__main__":
    unittest.main()
