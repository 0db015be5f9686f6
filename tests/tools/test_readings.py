"""Answers read as they are meant: no noise as a finding, and values as people write them."""

import json

from program import SCENARIOS, ProgramTest, hashrace, result

POOLS = SCENARIOS / "bitcoin_pools.yaml"
FOG = SCENARIOS / "fog_or_cloud.yaml"
PAIR = "miners: [{name: a, hash_power: 3}, {name: b}]\nnetwork: {base_delay: 2s}\n"


def printed(command, scenario, *settings, options=()):
    """On one line."""
    source = {"input": scenario} if isinstance(scenario, str) else {}
    sets = [part for each in settings for part in ("--set", each)]
    return " ".join(hashrace(command, "-" if source else scenario, *sets, *options, **source)
                    .stdout.split())


class Miners(ProgramTest):
    def test_the_miner_whose_year_is_told_has_its_own_row(self):
        text = printed("solve", POOLS)
        self.assertRegex(text, r"is (-0\.7\d)\d* BTC for my-pool.* my-pool 1 \1\d* .* pool-h 1 ")

    def test_so_has_the_miner_whose_figure_is_sought(self):
        groups = result("solve", """
miners: [{name: big, hash_power: 5}, {name: a}, {name: b}, {name: c}]
find: {key: network.base_delay, between: [0s, 60s], where: miners.b.gain, equals: -1%}""")["groups"]
        self.assertEqual([group["name"] for group in groups], ["big", "a, c", "b"])

    def test_the_year_of_a_member_is_that_of_its_row(self):
        self.assertRegex(printed("solve", PAIR.replace("hash_power: 3", "count: 2, hash_power: 3"),
                                 "preset=bitcoin"), r"BTC for each of 2 miners \(a\)")

    def test_a_year_that_is_noise_is_given_by_the_theory(self):
        answers = result("run", SCENARIOS / "solo.yaml", "--set", "preset=bitcoin", "--set",
                         "network.base_delay=1s", "--set", "simulation.blocks=4e5")["answers"]
        year = next(each for each in answers if each.startswith("In a year"))
        # To first order it loses 2·λτ·Σα² of its 0.0175 blocks of 3.125 BTC.
        self.assertRegex(year, r"is -0\.00017\d* BTC for solo \(by the theory")
        self.assertNotIn("[-100", year)

    def test_a_provider_is_named(self):
        text = printed("solve", FOG, "find=null", "sweep={chain.block_interval: [30s, 60s]}",
                       "show=[provider_share]", options=["--all"])
        self.assertIn("The share of fog runs from", text)
        self.assertNotIn("first provider", text)


class Values(ProgramTest):
    def test_a_swept_time_is_exact_in_some_unit_or_else_brief(self):
        for times, labels in [("[166s, 150s, 1000d]", ["166 s", "2.5 min", "1000 days"]),
                              ("[129.1549665s, 599.4842503s]", ["2.153 min", "9.991 min"]),
                              ("[600.001s, 600.012s]", ["10 min", "10.0002 min"])]:
            text = printed("solve", PAIR, f"sweep={{chain.block_interval: {times}}}")
            for label in labels:
                self.assertRegex(text, rf" {label} \d")

    def test_a_swept_target_has_the_unit_of_its_figure(self):
        self.assertRegex(printed("solve", POOLS, "sweep={find.equals: [0.1%, 0.12%]}"),
                         "at target = 0.1% to .* at target = 0.12%")
        self.assertIn(" 11 min ", printed(
            "solve", PAIR + "find: {key: chain.block_interval, between: [1min, 1h], "
            "where: chain.block_interval, equals: 5min}", "sweep={find.equals: [5min, 11min]}"))
        self.assertIn("at risk = 0.01%", printed("solve", SCENARIOS / "confirmations.yaml",
                                                 "sweep={double_spend.risk: [0.1%, 0.01%]}"))

    def test_a_rounding_error_is_zero(self):
        for name, *settings in [["hundred_miners"], ["three_miners", "market.method=gradient"],
                                ["fog_or_cloud"], ["selfish_threshold"],
                                ["selfish", "miners.others.hash_power=12",
                                 "sweep={miners.pool.hash_power: [4,10], miners.pool.gamma: [1]}"]]:
            self.assertNotRegex(printed("solve", SCENARIOS / f"{name}.yaml", *settings,
                                        options=["--all"]), r"\de-1\d", name)


class Ranges(ProgramTest):
    def test_an_end_that_other_points_share_says_so(self):
        self.assertRegex(printed("solve", SCENARIOS / "paper/three_by_fee.yaml"),
                         r"at fee = 120, discriminatory to 100 at [^.]* \(among others\)\.")

    def test_a_label_does_not_run_into_the_next_number(self):
        self.assertIn("providers = 1, to 275.7", printed("solve", SCENARIOS / "providers.yaml"))

    def test_what_show_names_is_said_once(self):
        text = printed("run", SCENARIOS / "hopper.yaml", "show=[gain]", "simulation.blocks=500")
        self.assertEqual(text.count("The gain of hopper runs from"), 1)

    def test_tie_rules_that_make_no_difference_are_said_to(self):
        self.assertIn("No difference between the tie rules shows.", printed(
            "run", PAIR, "simulation.blocks=2000",
            "sweep={network.base_delay: [1ms, 2ms], chain.ties: [first_seen, random]}"))

    def test_only_swings_of_the_block_interval_beyond_noise_are_quoted(self):
        def answer(*powers):
            schedule = [{"at": f"{30 * month}d", "hash_power": each}
                        for month, each in enumerate(powers, 1)]
            return printed("run", json.dumps({
                "chain": {"retarget": {}}, "miners": [{"hash_power": 100, "schedule": schedule}],
                "simulation": {"blocks": 13000}}))
        self.assertRegex(answer(101, 102), r"is usually (9\.[89]|10\.[01]).* with no swing")
        self.assertRegex(answer(50), r"interval is usually .*, and rises to (19|2[012])\.")
        self.assertRegex(answer(200), r"interval is usually .*, and falls to (4\.[6-9]|5\.0)")
        self.assertRegex(answer(200, 100), r"interval runs from [45]\..* to (1[89]|2[012])\.")
