"""What differs from the scenario as written is told once, and is kept in the result."""

from program import ProgramTest, hashrace, result

OVERFULL = """
miners: [{name: pool, strategy: selfish, gamma: 0}, {name: others, hash_power: 70%}]
sweep: {miners.pool.hash_power: [30%, 35%, 40%]}
simulation: {blocks: 5e4}
"""


class Notes(ProgramTest):
    def test_a_note_is_at_its_own_points_and_told_once(self):
        path = self.write("s.yaml", OVERFULL)
        notes = [point["notes"] for point in result("solve", path)["points"]]
        self.assertEqual([len(own) for own in notes], [0, 1, 1])
        self.assertIn("add up to 105%", notes[1][0])
        self.assertIn("add up to 110%", notes[2][0])
        self.assertIn("'pool' has 36.36% instead of 40%", notes[2][0])
        self.assertIn("hash_power: rest", notes[2][0])
        told = hashrace("solve", path).stderr
        self.assertEqual(told.count("add up to"), 1)
        self.assertIn("s.yaml:2: miners:", told)
        self.assertIn("(at miners.pool.hash_power=35; likewise at 1 more point)", told)

    def test_rounded_percentages_pass(self):
        self.assertEqual(result("solve", "miners: [{count: 3, hash_power: 33.3%}]")["notes"], [])
        over = result("solve", "miners: [{hash_power: 50.4%}, {hash_power: 50%}]")
        self.assertEqual(len(over["notes"]), 1)

    def test_a_sweep_that_changes_the_orphaning_rule_says_so_at_every_point(self):
        scenario = "miners: [{name: a}, {}]\nsweep: {miners.a.strategy: [honest, selfish]}"
        for point in result("solve", scenario)["points"]:
            self.assertIn("some points default to window", point["notes"][0])

    def test_the_notes_of_a_file_are_at_every_point_that_uses_it(self):
        self.write("titled.csv", "Pools\nname,hash_power\na,1\nb,2\n")
        self.write("plain.csv", "name,hash_power\na,1\nb,2\n")
        path = self.write("s.yaml", "sweep: {seed: [1, 2], miners.file: [titled.csv, plain.csv]}")
        solved = result("solve", path)
        self.assertEqual([len(point["notes"]) for point in solved["points"]], [1, 0, 1, 0])
        self.assertRegex(solved["points"][2]["notes"][0],
                         "^titled.csv:1: the table starts on line 2")
        self.assertEqual(result("solve", path.relative_to(self.folder), cwd=self.folder), solved)
        self.assertEqual(hashrace("solve", path).stderr.count("skipped as a title"), 1)

    def test_notes_do_not_depend_on_the_path(self):
        text = "name: s\n" + OVERFULL
        self.assertEqual(result("solve", self.write("s.yaml", text)), result("solve", text))
