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
        told = hashrace("solve", path).stderr
        self.assertEqual(told.count("add up to"), 1)
        self.assertIn("s.yaml:2: miners:", told)
        self.assertIn("(at miners.pool.hash_power=35; likewise at 1 more point)", told)

    def test_notes_do_not_depend_on_the_path(self):
        text = "name: s\n" + OVERFULL
        self.assertEqual(result("solve", self.write("s.yaml", text)), result("solve", text))
