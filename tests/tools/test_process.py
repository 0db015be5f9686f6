"""What the process inherits: streams, signals, and the file system under its outputs."""

import os
import re
import signal
import stat
import subprocess

from interrupting import OUTPUTS, outputs, running_until
from program import PROGRAM, ProgramTest, hashrace
from shim import on_system

SMALL = "miners: [{name: a, delay: 30}, {name: b}]\nsimulation: {blocks: 3000, replications: 4}\n"
ENDLESS = "miners: [{}]\nsimulation: {work: sha256, difficulty: 1e12}\n"
INTERRUPTS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class ProcessTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.file = self.write("s.yaml", SMALL)
        self.out = self.folder / "out"
        self.plain = self.folder / "plain"
        self.table = self.shell("run s.yaml --out plain --trace plain/t").stdout
        self.trace = (self.plain / "t").read_text()

    def shell(self, line, status=0):
        """Runs `hashrace LINE` in the test's folder."""
        command = ["bash", "-c", f'"$0" {line}', PROGRAM]
        return hashrace(program=command, cwd=self.folder, status=status)

    def read(self, name):
        return (self.folder / name).read_text()


class ClosedStreams(ProcessTest):
    def test_no_file_takes_a_stream_s_place(self):
        for closing in ["<&-", ">&-", "2>&-", ">&- 2>&-", "<&- >&- 2>&-"]:
            with self.subTest(closing):
                self.shell(f"run s.yaml --out out --overwrite {closing}")
                saved = (self.out / "resume.bin").read_bytes()
                self.assertEqual(len(saved), (self.plain / "resume.bin").stat().st_size)
                self.shell(f"run s.yaml --out out --resume --trace t {closing}")
                self.assertEqual((self.out / "resume.bin").read_bytes(), saved)
                self.assertEqual(outputs(self.out), outputs(self.plain))
                self.assertEqual(self.read("t"), self.trace)

    def test_using_a_closed_stream_is_reported(self):
        self.assertIn("only in out", self.shell("run s.yaml --out out >&-").stderr)
        self.write("endless.yaml", ENDLESS)
        for line in ["run endless.yaml >&-", "example >&-"]:
            self.assertIn("cannot write standard output", self.shell(line, 3).stderr)
        self.assertIn("standard input: cannot be read", self.shell("run - <&-", 2).stderr)
        self.shell("run s.yaml --trace /dev/stderr 2>&-", 3)


class DevicePaths(ProcessTest):
    def test_a_log_keeps_what_it_held(self):
        for path, stream in [("/dev/stderr", 2), ("/dev/stdout", 1), ("/dev/fd/7", 7),
                             ("/proc/self/fd/7", 7), ("log", 2)]:
            with self.subTest(path):
                self.write("log", "earlier\n")
                self.shell(f"run s.yaml --trace {path} {stream}>>log")
                self.assertTrue(self.read("log").startswith("earlier\n" + self.trace))

    def test_the_table_follows_a_trace_on_standard_output(self):
        for line in ["/dev/stdout >both", "/dev/stdout | cat >both", "both >both"]:
            self.shell(f"run s.yaml --trace {line}")
            self.assertEqual(self.read("both"), self.trace + self.table)

    def test_a_pipe_that_does_not_block_gets_everything(self):
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        command = [PROGRAM, "run", self.file, "--trace", f"/dev/fd/{writer}"]
        with subprocess.Popen(command, pass_fds=[writer], stdout=subprocess.DEVNULL,
                              stderr=subprocess.DEVNULL):
            os.close(writer)
            with open(reader, "rb", buffering=0) as pipe:
                self.assertEqual(b"".join(iter(lambda: pipe.read(8), b"")).decode(), self.trace)

    def test_a_descriptor_that_was_not_passed_is_refused(self):
        saved = (self.plain / "resume.bin").read_bytes()
        for number in [3, 4, 99]:
            done = self.shell(f"run s.yaml --out plain --resume --trace /dev/fd/{number}", None)
            self.assertIn(done.returncode, (2, 3))
            self.assertRegex(done.stderr, f"cannot write /dev/fd/{number}|would overwrite")
            self.assertEqual((self.plain / "resume.bin").read_bytes(), saved)


class BrokenPipes(ProcessTest):
    def broken_pipe(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        return writer

    def test_the_results_outlive_the_trace_s_reader(self):
        done = self.shell("run s.yaml --trace >(head -1 >first) --out out", 3)
        self.assertEqual(len(re.findall("cannot write /dev/fd/.*Broken pipe", done.stderr)), 1)
        self.assertEqual(done.stdout, self.table)
        self.assertEqual(outputs(self.out), outputs(self.plain))

    def test_a_run_with_nothing_to_save_stops_with_the_trace_s_reader(self):
        done = self.shell("run s.yaml --set simulation.blocks=1e13 --trace >(head -1)", 3)
        self.assertIn("Broken pipe", done.stderr)

    def test_standard_output(self):
        for arguments in [["example"], ["--help"], ["run", self.file, "--csv", "--out", self.out]]:
            done = hashrace(*arguments, stdout=self.broken_pipe(), status=3)
            self.assertIn("cannot write standard output: Broken pipe", done.stderr)
        self.assertIn("report.html", done.stderr)
        self.assertEqual(outputs(self.out), outputs(self.plain))

    def test_standard_error_costs_only_the_messages(self):
        done = subprocess.run([PROGRAM, "run", self.file, "--out", self.out, "--resume"], text=True,
                              stdout=subprocess.PIPE, stderr=self.broken_pipe(), check=True)
        self.assertEqual(done.stdout, self.table)


class Signals(ProgramTest):
    def test_each_interrupt_leaves_only_the_resume_file_and_advice_that_works(self):
        file = self.write("s.yaml", ENDLESS)
        for number in INTERRUPTS:
            out = self.folder / number.name
            command = [PROGRAM, "run", file, "--out", out, "--trace", out / "t", "--overwrite"]
            with running_until(command, out / "resume.bin", 1) as process:
                process.send_signal(number)
                said = process.communicate(timeout=60)[1]
                self.assertIn("--resume in place of --overwrite", said)
                self.assertEqual(process.returncode, 3)
            self.assertEqual([path.name for path in out.iterdir()], ["resume.bin"])

    def test_what_the_parent_ignores_stays_ignored(self):
        file = self.write("s.yaml", SMALL)
        for number in INTERRUPTS:
            # The trace is larger than a pipe, so the run cannot end before the signal is sent.
            command = ["env", f"--ignore-signal={number.name}", PROGRAM, "run", file,
                       "--trace", "/dev/stdout"]
            with subprocess.Popen(command, stdout=subprocess.PIPE,
                                  stderr=subprocess.PIPE) as process:
                process.stdout.read(1)
                process.send_signal(number)
                self.assertIn(b"done: ", process.communicate(timeout=60)[1])
                self.assertEqual(process.returncode, 0)


class FileSystem(ProcessTest):
    def test_a_replaced_output_keeps_its_mode_and_group(self):
        paths = [self.plain / name for name in (*OUTPUTS, "t", "resume.bin")]
        modes = [0o600, 0o664, 0o444, 0o640, 0o600]
        group = 1 if os.geteuid() == 0 else max([os.getegid(), *os.getgroups()])
        for path, mode in zip(paths, modes):
            os.chown(path, -1, group)
            path.chmod(mode)
        hashrace("run", self.file, "--seed", 2, "--out", self.plain, "--trace", self.plain / "t")
        self.assertNotEqual(self.read("plain/t"), self.trace)
        self.assertEqual([stat.S_IMODE(path.stat().st_mode) for path in paths], modes)
        self.assertEqual({path.stat().st_gid for path in paths}, {group})

    def test_a_new_output_follows_the_umask(self):
        hashrace("run", self.file, "--out", self.out, umask=0o027)
        modes = {stat.S_IMODE(path.stat().st_mode) for path in self.out.iterdir()}
        self.assertEqual(modes, {0o640})

    def test_a_private_output_is_private_while_it_is_written(self):
        (self.plain / "t").chmod(0o600)
        command = [PROGRAM, "run", self.write("e.yaml", ENDLESS), "--out", self.out,
                   "--trace", self.plain / "t", "--overwrite"]
        with running_until(command, self.out / "resume.bin", 1):
            modes = [stat.S_IMODE(path.stat().st_mode) for path in self.plain.glob(".t.*.partial")]
            self.assertEqual(modes, [0o600])

    def test_each_rename_is_followed_by_a_sync_of_its_folder(self):
        folder = self.folder.resolve()
        done = hashrace("run", self.file, "--out", folder / "out", "--trace", folder / "t",
                        program=on_system("show-syncs"))
        for path in [folder / "t", *(folder / "out" / name for name in OUTPUTS)]:
            self.assertIn(f"shim: rename {path}\nshim: fsync {path.parent}\n", done.stderr)

    def test_without_flock_a_run_warns_and_goes_on(self):
        arguments = ["run", self.file, "--out", self.out, "--trace", self.folder / "t"]
        done = hashrace(*arguments, program=on_system("no-flock"))
        self.assertIn(f"warning: {self.out} is on a file system without flock", done.stderr)
        self.assertEqual(outputs(self.out), outputs(self.plain))
        self.assertNotIn("flock", hashrace(*arguments).stderr)
