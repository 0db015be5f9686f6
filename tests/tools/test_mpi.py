"""hashrace-mpi, with real ranks on this machine's loopback."""

import os
import signal
from pathlib import Path

from interrupting import outputs, running_until
from program import PROGRAM, SCENARIOS, ProgramTest, hashrace
from shim import on_system

MPI_PROGRAM = PROGRAM + "-mpi"
# Ranks talk through shared memory. From Open MPI 5, the launcher cannot be held to loopback.
OPEN_MPI_4 = ") 4." in hashrace("--version", program=["mpirun"]).stdout
LAUNCHER = ["mpirun", "--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl", "self,vader",
            *(["--mca", "oob_tcp_if_include", "lo"] if OPEN_MPI_4 else []),
            *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]
os.environ["ASAN_OPTIONS"] = "detect_leaks=0"  # Open MPI frees little of its own

UNEVEN = """
chain: {orphaning: longest_chain}
miners: [{name: m, count: 500, delay: 30}]
simulation: {replications: 24, precision: 0.05}
sweep: {simulation.blocks: [1e3, 1e5, 1e4]}
"""


def ranks(count):
    return [*LAUNCHER, "-np", str(count), MPI_PROGRAM]


class Cluster(ProgramTest):
    def test_ranks_give_the_bytes_of_one_thread(self):
        for count, threads, scenario in [(1, 1, UNEVEN), (3, 1, UNEVEN), (2, 2, UNEVEN)]:
            done = hashrace("run", "-", "--json", "--threads", threads, input=scenario, program=ranks(count))
            self.assertRegex(done.stderr, rf"on {count} ranks? of {threads} thread.* to {count - 1} other")
            self.assertEqual(done.stdout, hashrace("run", "-", "--json", "--threads", 1, input=scenario).stdout)

    def test_deviations_and_the_forks_market(self):
        command = ["run", SCENARIOS / "fork_market.yaml", "--json", "--set", "simulation.blocks=500"]
        self.assertEqual(hashrace(*command, program=ranks(2)).stdout, hashrace(*command).stdout)

    def test_a_game(self):
        command = ["run", SCENARIOS / "market_game.yaml", "--json", "--set", "game.blocks=2e4",
                   "--set", "simulation={blocks: 500}", "--set", "sweep.chain.block_interval=[60, 5]"]
        done = hashrace(*command, program=ranks(2))
        self.assertIn("to 1 other rank", done.stderr)
        self.assertEqual(done.stdout, hashrace(*command).stdout)

    def test_finding_a_value(self):
        command = ["run", SCENARIOS / "selfish_threshold.yaml", "--json", "--set", "simulation.blocks=1e4"]
        done = hashrace(*command, program=ranks(2))
        self.assertIn("to 1 other rank", done.stderr)
        self.assertEqual(done.stdout, hashrace(*command).stdout)

    def test_solve_spreads_its_points(self):
        arguments = ["solve", SCENARIOS / "paper/profit_by_fee.yaml", "--json", "--set", "market.method=gradient"]
        done = hashrace(*arguments, program=ranks(2))
        self.assertRegex(done.stderr, r"on 2 ranks.* to 1 other rank")
        self.assertEqual(done.stdout, hashrace(*arguments).stdout)

    def test_real_work_with_a_trace(self):
        arguments = ["run", SCENARIOS / "real_work.yaml", "--set", "simulation.blocks=20", "--trace"]
        done = hashrace(*arguments, self.folder / "a", program=ranks(3))
        self.assertEqual(done.stdout, hashrace(*arguments, self.folder / "b").stdout)
        self.assertEqual((self.folder / "a").read_bytes(), (self.folder / "b").read_bytes())

    def test_other_commands_speak_once(self):
        self.assertEqual(hashrace("example", program=ranks(3)).stdout, hashrace("example").stdout)
        done = hashrace("run", "-", input="miners: [{cont: 1}]", program=ranks(3), status=2)
        self.assertEqual(done.stderr.count("unknown key"), 1)

    def test_an_error_on_another_rank_ends_the_job(self):
        for name in "ab":
            (self.folder / name).mkdir()
        self.write("a/m.csv", "name\nx\n")
        self.write("a/s.yaml", "miners: {file: m.csv}\nsimulation: {blocks: 1e13}")
        script = 'cd "$0"/$(echo $OMPI_COMM_WORLD_RANK | tr 01 ab) && exec "$1" run s.yaml'
        apart = [*LAUNCHER, "-np", "2", "sh", "-c", script, self.folder, MPI_PROGRAM]
        self.assertRegex(hashrace(program=apart, status=2).stderr, "rank 1: .*m.csv")
        self.write("b/m.csv", "name\ny\n")
        self.assertRegex(hashrace(program=apart, status=2).stderr, "rank 1: .*differs from rank 0's")

    def test_an_error_on_rank_0_stops_the_busy_ranks(self):
        done = hashrace("run", "-", "--trace", "/dev/full", program=ranks(3), status=3,
                        input="miners: [{}]\nsimulation: {blocks: 1e13}")
        self.assertIn("cannot write /dev/full", done.stderr)

    def test_a_killed_rank_ends_the_job_and_either_program_resumes(self):
        file = self.write("s.yaml", "miners: [{delay: 9}]\nsimulation: {blocks: 2e5, replications: 600}")
        hashrace("run", file, "--out", self.folder / "unbroken")
        arguments = ["run", file, "--out", self.folder / "out", "--resume"]
        journal = self.folder / "out/resume.bin"
        with running_until(ranks(2) + arguments, journal, 3000) as launcher:
            children = Path(f"/proc/{launcher.pid}/task/{launcher.pid}/children").read_text().split()
            self.assertEqual(len(children), 2)
            os.kill(int(children[1]), signal.SIGKILL)
            self.assertIn("signal 9", launcher.communicate(timeout=120)[1])
        with running_until([PROGRAM, *arguments], journal, journal.stat().st_size + 1000):
            pass
        self.assertIn("resuming with", hashrace(*arguments, program=ranks(3)).stderr)
        self.assertEqual(outputs(self.folder / "out"), outputs(self.folder / "unbroken"))

    def test_an_interrupt_gives_one_piece_of_advice(self):
        file = self.write("s.yaml", "miners: [{delay: 9}]\nsimulation: {blocks: 2e5, replications: 1e9}")
        # Open MPI 5's launcher passes nothing on once it is itself interrupted.
        for target in ["launcher", "worker"] if OPEN_MPI_4 else ["worker"]:
            out = self.folder / target
            with running_until(ranks(3) + ["run", file, "--out", out], out / "resume.bin", 3000) as launcher:
                children = Path(f"/proc/{launcher.pid}/task/{launcher.pid}/children").read_text().split()
                os.kill(launcher.pid if target == "launcher" else int(children[-1]), signal.SIGINT)
                said = launcher.communicate(timeout=120)[1]
            self.assertEqual(said.count("interrupted:"), 1, said)
            self.assertIn("repeat the command with --resume", said)

    def test_an_mpi_without_threads_gets_one_warning(self):
        single = [*LAUNCHER, "-np", "2", *on_system("no-mpi-threads", MPI_PROGRAM)]
        self.assertEqual(hashrace("example", program=single).stderr.count("MPI_THREAD_FUNNELED"), 1)
        self.assertNotIn("MPI_THREAD", hashrace("example", program=ranks(2)).stderr)

    def test_the_wrong_launcher_is_noticed(self):
        done = hashrace("example", program=[MPI_PROGRAM], env=os.environ | {"PMI_SIZE": "4"}, status=2)
        self.assertIn("launcher", done.stderr)

    def test_the_plain_program_needs_no_mpi(self):
        self.assertNotIn(b"libmpi", Path(PROGRAM).read_bytes())
        self.assertIn(b"libmpi", Path(MPI_PROGRAM).read_bytes())
