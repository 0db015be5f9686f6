"""Slips of a newcomer get an error that says what to write, and answers say what they rest on."""

from program import ROOT, ProgramTest, hashrace, result

RACE = "miners: [{name: a}, {name: b}]\nnetwork: {base_delay: 1s}\n"


class Slips(ProgramTest):
    def assert_advice(self, advice, lines, *words):
        self.assertIn(advice, hashrace("solve", "-", *words, input=RACE + lines, status=2).stderr)

    def test_a_fraction_without_its_percent_sign(self):
        self.assert_advice("did you mean 2%?", "hypothesis: {share: alpha, tolerance: 2}")
        self.assert_advice("did you mean 5%?", "double_spend: {attacker: a, risk: 5}")

    def test_a_path_with_dots_outside_a_sweep(self):
        self.assert_advice("under 'sweep:', so indent this line", "sweep:\nchain.reward: [1, 2]")
        self.assert_advice("nest the keys", "chain: {retarget.every: 10}")

    def test_a_setting_that_the_shell_has_split(self):
        for rest in ["3s]", "-3]"]:
            self.assert_advice("a --set with spaces needs quotes", "",
                               "--set", "sweep.network.base_delay=[1s,", rest)

    def test_a_product_without_its_star(self):
        for formula, place in [("lambda*tau*(1-2alpha)", "'alpha)'"), ("tau(1-alpha)", "'(1-")]:
            self.assert_advice(f"a * is missing before {place}",
                               f"hypothesis: {{stale_rate: {formula}}}")
        self.assert_advice("a closing parenthesis is missing", "hypothesis: {share: (1-alpha}")

    def test_a_json_table_below_a_comment(self):
        for line in ["// exported", "```json"]:
            table = self.write("pools.json", line + '\n[{"name": "a", "hash_power": 1}]\n')
            self.assert_advice("pools.json:1: JSON allows no comment", "",
                               "--set", f"miners={{file: {table}}}")


class Examples(ProgramTest):
    SHORT = ("--set", "simulation.blocks=2000")

    def test_an_approximate_gain_is_marked(self):
        remark = "The gain in theory is approximate"
        command = ["run", ROOT / "scenarios/block_size.yaml", *self.SHORT]
        self.assertIn(remark, hashrace(*command).stdout)
        exact = hashrace(*command, "--set", "chain.orphaning=window").stdout
        self.assertIn("gain in theory", exact)
        self.assertNotIn(remark, exact)

    def test_uncles_are_set_against_the_chain_alone(self):
        found = result("run", ROOT / "scenarios/ethereum.yaml", *self.SHORT)
        self.assertRegex(found["answers"][0],
                         r"On the chain alone, each of 5 miners \(small\) gets 4\.\d+%")
