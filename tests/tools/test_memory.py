"""Too little memory, under small limits on address space."""

import re
import resource

from program import ProgramTest, hashrace

CAP = 60_000_000
SELFISH = "miners: [{name: s, hash_power: 60, strategy: selfish%s}, {hash_power: 40}]\n"
SWEEP = "miners: [{count: 1000}]\nsweep: {seed: {from: 1, to: %d, step: 1}}\n"
GRAPH = """miners: [{count: 2}]
network: {topology: {kind: ring, nodes: %d, degree: %d, latency: 1}}
"""


def length(blocks, replications=1):
    return f"simulation: {{blocks: {blocks}, warmup: 0, replications: {replications}}}\n"


def capped(cap, command, scenario, *arguments, threads=1, status=3):
    """What the program says."""
    return hashrace(command, "-", "--threads", threads, *arguments, input=scenario, status=status,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap))).stderr


class Memory(ProgramTest):
    def test_what_is_foreseen_has_its_cause_and_remedy(self):
        for command, scenario, words in [
            ("solve", SWEEP % 10_000, "10000 points, with 10000000 miners in all; split the sweep"),
            ("solve", "miners: [{count: 1e6}]", "1000000 miners; use fewer miners"),
            ("solve", GRAPH % (1e6, 10), "10000000 links; use a graph with fewer"),
            ("run", SELFISH % "" + length(1e8),
             "'s' has 60% of the hash power.*lower simulation.blocks"),
        ]:
            with self.subTest(scenario):
                self.assertRegex(capped(CAP, command, scenario),
                                 r"not enough memory: .*ulimit -v.* 60 MB, "
                                 rf"and at least [\d.]+ .B .*{words}")

    def test_the_need_that_is_foreseen_is_no_more_than_the_truth_and_not_far_below(self):
        for command, scenario in [
            ("solve", SWEEP % 500),
            ("run", SWEEP % 250 + length(100)),
            ("solve", "miners: [{count: 3e5}]"),
            ("solve", GRAPH % (1e5, 8)),
            # Long enough to outweigh the program's libraries, whose size varies with the system.
            ("run", SELFISH % "" + length(8e6)),
            ("run", SELFISH % ", gamma: 0.5" + length(3e7)),
        ]:
            with self.subTest(scenario):
                refusal = capped(CAP, command, scenario)
                need = int(re.search(r"at least (\d+) MB", refusal)[1]) * 10**6
                self.assertRegex(capped(need + 10**6, command, scenario),
                                 "out of memory.*probably for")
                capped(need * 3 // 2 + 40 * 10**6, command, scenario, status=0)

    def test_each_thread_has_its_own_fork(self):
        scenario = SELFISH % "" + length(8e6, 2)
        self.assertRegex(capped(300_000_000, "run", scenario, threads=2),
                         "not enough.*lower --threads")
        capped(300_000_000, "run", scenario, status=0)

    def test_saved_replications_need_no_room_for_their_forks(self):
        scenario = SELFISH % "" + length(4e6)
        hashrace("run", "-", "--out", self.folder, input=scenario)
        capped(CAP, "run", scenario, "--out", self.folder, "--resume", status=0)

    def test_what_is_not_foreseen_has_its_likely_cause(self):
        scenario = ("miners: [{count: 2, delay: 1e9}]\nchain: {orphaning: longest_chain}\n"
                    + length(1e8))
        self.assertRegex(capped(CAP, "run", scenario),
                         "out of memory.*delays are longer.*simulation.blocks")
        self.assertIn("lower --threads", capped(CAP, "run", "miners: [{}]", threads=200))
