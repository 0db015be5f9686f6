"""Too little memory, under small limits on address space."""

import resource

from program import ProgramTest, hashrace

CAP = 60_000_000
SELFISH = "miners: [{name: s, hash_power: 60, strategy: selfish}, {hash_power: 40}]\n"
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
    def test_running_out_has_its_likely_cause_and_remedy(self):
        for command, scenario, words in [
            ("solve", SWEEP % 2000, "2000 points, with 2000000 miners in all; split the sweep"),
            ("solve", "miners: [{count: 1e6}]", "1000000 miners; .*use fewer miners"),
            ("solve", GRAPH % (1e6, 10), "10000000 links; .*use a graph with fewer"),
            ("run", SELFISH + length(1e8), "blocks are withheld.*lower simulation.blocks"),
            ("run", "miners: [{count: 2, delay: 1e9}]\n" + length(1e8),
             "delays are longer.*lower simulation.blocks"),
        ]:
            with self.subTest(scenario):
                self.assertRegex(capped(CAP, command, scenario),
                                 f"out of memory, probably for .*{words}")

    def test_each_thread_has_its_own_fork(self):
        scenario = SELFISH + length(8e6, 2)
        self.assertIn("lower --threads", capped(300_000_000, "run", scenario, threads=2))
        capped(300_000_000, "run", scenario, status=0)

    def test_saved_replications_need_no_room_for_their_forks(self):
        scenario = SELFISH + length(4e6)
        hashrace("run", "-", "--out", self.folder, input=scenario)
        capped(CAP, "run", scenario, "--out", self.folder, "--resume", status=0)

    def test_threads_that_cannot_start_are_told(self):
        self.assertIn("lower --threads", capped(CAP, "run", "miners: [{}]", threads=200))
