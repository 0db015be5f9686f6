"""What differs from the scenario as written is told once, and is kept in the result."""

from program import ProgramTest, hashrace, result

FORCED = """
miners: [{count: 8}]
market: {}
sweep: {market.min_demand: [1, 20, 30]}
"""


class Notes(ProgramTest):
    def test_a_note_is_at_its_own_points_and_told_once(self):
        path = self.write("s.yaml", FORCED)
        notes = [point["notes"] for point in result("solve", path)["points"]]
        self.assertEqual([len(own) for own in notes], [0, 1, 1])
        for own in notes[1:]:
            self.assertIn("negative utility", own[0])
        told = hashrace("solve", path).stderr
        self.assertEqual(told.count("negative utility"), 1)
        self.assertIn("(at market.min_demand=20; likewise at 1 more point)", told)

    def test_rounded_percentages_pass(self):
        self.assertEqual(result("solve", "miners: [{count: 3, hash_power: 33.3%}]")["notes"], [])
        over = hashrace("solve", "-", status=2,
                        input="miners: [{hash_power: 50.4%}, {hash_power: 50%}]")
        self.assertIn("add up to 100.4%", over.stderr)

    def test_a_sweep_has_one_orphaning_rule_at_every_point(self):
        scenario = "miners: [{name: a}, {}, {}]\nsweep: {miners.a.strategy: [honest, selfish]}"
        for point in result("solve", scenario, "--set", "preset=paper")["points"]:
            self.assertEqual(point["scenario"]["chain"]["orphaning"], "longest_chain")
            self.assertEqual(point["notes"], [])

    def test_the_notes_of_a_file_are_at_every_point_that_uses_it(self):
        self.write("titled.csv", "Pools\nname,hash_power\na,1\nb,2\n")
        self.write("plain.csv", "name,hash_power\na,1\nb,3\n")
        path = self.write("s.yaml", "sweep: {chain.reward: [1, 2], "
                          "miners.file: [titled.csv, plain.csv]}")
        solved = result("solve", path)
        self.assertEqual([len(point["notes"]) for point in solved["points"]], [1, 0, 1, 0])
        self.assertRegex(solved["points"][2]["notes"][0],
                         "^titled.csv:1: the table starts on line 2")
        self.assertEqual(result("solve", path.relative_to(self.folder), cwd=self.folder), solved)
        self.assertEqual(hashrace("solve", path).stderr.count("skipped as a title"), 1)

    def test_notes_do_not_depend_on_the_path(self):
        text = "name: s\n" + FORCED
        self.assertEqual(result("solve", self.write("s.yaml", text)), result("solve", text))
