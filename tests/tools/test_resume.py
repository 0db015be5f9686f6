"""A run that is stopped in any way goes on to the bytes of an unbroken one."""

import os
import resource
import signal

from interrupting import outputs, running_until
from program import PROGRAM, ProgramTest, hashrace

STUDY = """
chain: {orphaning: longest_chain}
miners: [{name: m, count: 3}]
simulation: {blocks: 3e4, replications: 40, precision: 0.009}
sweep: {miners.m.delay: [30, 100]}
"""
ENDLESS = "miners: [{delay: 1}]\nsimulation: {blocks: 1e5, replications: 1e9}\n"


class Resume(ProgramTest):
    def setUp(self):
        super().setUp()
        self.out = self.folder / "out"
        self.journal = self.out / "resume.bin"

    def unbroken(self, file, *arguments):
        hashrace("run", file, "--out", self.folder / "unbroken", *arguments)
        return outputs(self.folder / "unbroken"), (self.folder / "unbroken/resume.bin").stat().st_size

    def stop_unfinished(self, file):
        with running_until([PROGRAM, "run", file, "--out", self.out], self.journal, 1500):
            pass

    def test_kill_9_at_many_points(self):
        file = self.write("s.yaml", STUDY)
        expected, size = self.unbroken(file)
        command = [PROGRAM, "run", file, "--out", self.out, "--resume"]
        killed = 0
        for step in range(25):
            threads = ["--threads", 1 + step % 3]
            with running_until(command + threads, self.journal, size * step // 24) as process:
                killed += process.poll() is None
        self.assertGreater(killed, 12)
        self.assertIn("resuming with", hashrace(*command[1:]).stderr)
        self.assertEqual(outputs(self.out), expected)

    def test_a_full_disk_at_many_points(self):
        file = self.write("s.yaml", STUDY)
        expected, size = self.unbroken(file)
        # ThreadSanitizer would write a file of its own there, before the program starts.
        no_scratch = {**os.environ, "TMPDIR": str(self.folder / "absent")}
        for room in [*range(0, size, size // 7), 100_000]:
            done = hashrace("run", file, "--out", self.out, "--resume", status=3, env=no_scratch,
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
            self.assertIn("--resume", done.stderr)
            self.assertLessEqual({path.name for path in self.out.iterdir()}, {"resume.bin"})
        hashrace("run", file, "--out", self.out, "--resume")
        self.assertEqual(outputs(self.out), expected)

    def test_ctrl_c_ends_a_replication_that_would_take_days(self):
        for work in ["blocks: 1e13", "work: sha256, difficulty: 1e12"]:
            file = self.write("s.yaml", f"miners: [{{}}]\nsimulation: {{{work}}}")
            command = [PROGRAM, "run", file, "--out", self.out / work[:4], "--trace", self.folder / "trace"]
            with running_until(command, self.out / work[:4] / "resume.bin", 1) as process:
                process.send_signal(signal.SIGINT)
                self.assertIn("--resume", process.communicate(timeout=60)[1])
                self.assertEqual(process.returncode, 3)
            self.assertEqual({path.name for path in self.folder.iterdir()}, {"s.yaml", "out"})

    def test_a_resumed_run_still_writes_its_trace(self):
        file = self.write("s.yaml", "miners: [{delay: 60}]\nsimulation: {blocks: 100}")
        expected, _ = self.unbroken(file, "--trace", self.folder / "a")
        hashrace("run", file, "--out", self.folder / "unbroken", "--resume", "--trace", self.folder / "b")
        self.assertEqual((self.folder / "a").read_bytes(), (self.folder / "b").read_bytes())
        self.assertEqual(outputs(self.folder / "unbroken"), expected)

    def test_another_study_is_refused(self):
        self.write("m.csv", "name,hash_power\na,1\nb,2\n")
        self.write("g.csv", "from,to,latency\na,b,1ms\n")
        file = self.write("s.yaml", "miners: {file: m.csv}\nnetwork: {topology: {file: g.csv}}\n"
                                    "simulation: {blocks: 1e5, replications: 1e9}")
        self.stop_unfinished(file)
        before = self.journal.read_bytes()

        def refusal(*arguments):
            return hashrace("run", file, "--out", self.out, "--resume", *arguments, status=2).stderr

        self.assertIn("differs at seed", refusal("--seed", 2))
        self.assertIn("differs at chain.reward", refusal("--set", "chain.reward=1"))
        self.write("g.csv", "from,to,latency\na,b,2ms\n")
        self.assertIn("an input file has changed", refusal())
        self.write("m.csv", "name,hash_power\na,1\nb,3\n")
        self.assertIn("differs at miners.1.hash_power", refusal())
        self.assertEqual(self.journal.read_bytes(), before)

    def test_a_changed_table_is_refused_in_a_sweep_over_tables(self):
        self.write("a.csv", "name,hash_power\na,1\nb,1\n")
        file = self.write("s.yaml", "sweep: {miners.file: [a.csv]}\nsimulation: {blocks: 9}")
        hashrace("run", file, "--out", self.out)
        self.write("a.csv", "name,hash_power\na,9\nb,1\n")
        done = hashrace("run", file, "--out", self.out, "--resume", status=2)
        self.assertIn("an input file has changed", done.stderr)

    def test_two_runs_do_not_mix_their_traces(self):
        file = self.write("s.yaml", "miners: [{}]\nsimulation: {work: sha256, difficulty: 1e12}")
        command = [PROGRAM, "run", file, "--trace", self.folder / "trace"]
        with running_until(command + ["--out", self.out], self.journal, 1):
            hashrace(*command[1:], "--set", "simulation={work: sha256, difficulty: 9, blocks: 5}")
        hashrace("verify", self.folder / "trace")

    def test_unfinished_work_is_overwritten_only_when_asked(self):
        file = self.write("s.yaml", ENDLESS)
        self.stop_unfinished(file)
        before = self.journal.read_bytes()
        brief = [file, "--out", self.out, "--set", "simulation.replications=1"]
        for command in ["run", "solve"]:
            self.assertIn("--overwrite", hashrace(command, *brief, status=2).stderr)
        self.assertEqual(self.journal.read_bytes(), before)
        hashrace("run", *brief, "--overwrite")
        hashrace("run", *brief, "--seed", 2)

    def test_two_runs_cannot_share_a_folder(self):
        file = self.write("s.yaml", ENDLESS)
        with running_until([PROGRAM, "run", file, "--out", self.out], self.journal, 1) as process:
            for option in ["--resume", "--overwrite"]:
                self.assertIn("another run", hashrace("run", file, "--out", self.out, option, status=2).stderr)
            self.assertIsNone(process.poll())
