"""Commands, options, exit statuses and the terminal."""

import os
import pty
import resource
import subprocess
import unicodedata

from program import PROGRAM, SCENARIOS, ProgramTest, hashrace, result

SMALL = "miners: [{name: a, delay: 30}, {name: b, count: 2}]\nsimulation: {blocks: 5000}\n"


def width(line):
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in line)


class Commands(ProgramTest):
    def test_help_and_version(self):
        text = hashrace("--help").stdout
        for word in ["solve", "run", "validate", "verify", "example", "Exit status"]:
            self.assertIn(word, text)
        self.assertIn("--resume", hashrace("run", "--help").stdout)
        self.assertRegex(hashrace("--version").stdout, r"^hashrace \d+\.\d+\.\d+\n$")

    def test_the_back_end_is_named_and_changes_no_result(self):
        file = self.write(
            "s.yaml",
            "miners: [{count: 3}]\nsimulation: {work: sha256, difficulty: 256, blocks: 20}\n",
        )
        chosen = hashrace("run", file, "--json")
        self.assertRegex(chosen.stderr, "hashing with (avx512|sha-ni|avx2|openssl)")
        with open("/proc/cpuinfo") as cpu:
            flags = cpu.read().split()
        needs = {"avx512": "avx512f", "sha-ni": "sha_ni", "avx2": "avx2"}
        for name in ["openssl"] + [name for name in needs if needs[name] in flags]:
            with self.subTest(name):
                self.assertIn(name, hashrace("run", "--help").stdout)
                done = hashrace("run", file, "--json", "--backend", name)
                self.assertIn(f"hashing with {name}", done.stderr)
                self.assertEqual(done.stdout, chosen.stdout)

    def test_bad_usage_exits_2_with_advice(self):
        file = self.write("s.yaml", SMALL)
        for arguments, advice in [
            ([], "a command is needed"),
            (["rnu", file], "did you mean 'run'"),
            (["run"], "FILE"),
            (["run", file, "--jsno"], "did you mean '--json'"),
            (["run", file, "--json", "--csv"], "excludes"),
            (["run", file, "--threads", "0"], "--threads"),
            (["run", file, "--seed", "-1"], "--seed"),
            (["run", file, "--resume"], "--out"),
            (["run", file, "--backend", "gpu"], "openssl"),
            (["run", file, "--set", "chain.rewrd=1"], "did you mean 'reward'"),
            (["run", file, "--trace", file], "would overwrite"),
            (["run", file, "--trace", "t", "--set", "sweep.seed=[1, 2]"], "single point"),
            (["run", self.folder / "none.yaml"], "none.yaml"),
            (["example", "three_miner"], "did you mean 'three_miners'"),
        ]:
            with self.subTest(arguments):
                done = hashrace(*arguments, status=2)
                self.assertIn(advice, done.stderr)
                self.assertEqual(done.stdout, "")

    def test_an_error_has_file_line_and_key(self):
        file = self.write("s.yaml", SMALL + "chain:\n  rewrd: 1\n")
        self.assertIn(f"{file}:4: chain.rewrd", hashrace("solve", file, status=2).stderr)

    def test_validate_exits_1_unless_what_it_tests_agrees(self):
        hashrace("validate", "-", input=SMALL)
        hashrace("validate", "-", "--against", "formula", "--set", "preset=paper", input=SMALL)
        for options, verdict in [(["--set", "simulation.blocks=10"], "inconclusive"),
                                 (["--against", "formula"], "differs")]:
            done = hashrace("validate", "-", *options, input=SMALL, status=1)
            self.assertIn(f"Verdict: {verdict}", done.stdout)

    def test_examples_are_the_bundled_files(self):
        names = [line.split()[0] for line in hashrace("example").stdout.splitlines()]
        self.assertEqual(len(names), len(list(SCENARIOS.rglob("*.yaml"))))
        for name in names:
            self.assertEqual(hashrace("example", name).stdout, (SCENARIOS / f"{name}.yaml").read_text())

    def test_the_seed_changes_a_result_and_the_threads_do_not(self):
        for extra in ["chain: {orphaning: window}", "sweep: {miners.a.delay: [9, 90]}"]:
            for more in [[], ["--set", "simulation.precision=0.03"]]:
                outputs = {hashrace("run", "-", "--json", "--threads", n, *more, input=SMALL + extra).stdout
                           for n in (1, 2, 7)}
                self.assertEqual(len(outputs), 1)
        self.assertNotEqual(result("run", SMALL)["chain"], result("run", SMALL, "--seed", 2)["chain"])

    def test_an_axis_that_changes_nothing_gets_a_warning(self):
        sweep = "sweep: {network.delay_per_transaction: [1, 2], chain.reward: [1, 2]}"
        warnings = hashrace("run", "-", input=SMALL + sweep).stderr
        self.assertIn("delay_per_transaction: the results are the same", warnings)
        self.assertNotIn("chain.reward", warnings)

    def test_every_point_is_checked_before_any_runs(self):
        scenario = ("miners: [{}]\nmarket: {}\nsimulation: {blocks: 1e13}\n"
                    "sweep: {market.min_demand: [1, 0]}")
        done = hashrace("run", "-", "--out", self.folder / "out", input=scenario, status=2)
        self.assertIn("at market.min_demand=0", done.stderr)
        self.assertFalse((self.folder / "out").exists())


class Terminal(ProgramTest):
    def test_tables_fit_and_names_stay_text(self):
        miners = ('miners: [{name: "\\e[2J\\nx", hash_power: 90}, {name: ' + "矿" * 90
                  + ", hash_power: 50}, {name: m, count: 1000, delay: 1}]\nsimulation: {blocks: 1e4}\n")
        for extra in ["", "chain: {retarget: {every: 99}}",
                      "sweep: {seed: [1], chain.reward: [1e29], network.delay_per_transaction: [1, 2]}"]:
            for command in ["solve", "run"]:
                table = hashrace(command, "-", input=miners + extra).stdout
                self.assertLessEqual(max(map(width, table.splitlines())), 80, table)
                self.assertLess(len(table.splitlines()), 70)
                self.assertNotIn("\x1b", table)

    def test_a_progress_bar_on_a_terminal_only(self):
        self.assertNotIn("remaining", hashrace("run", "-", input=SMALL).stderr)
        seen = self.watch("miners: [{}]\nsimulation: {blocks: 1e12}", until=b"remaining")
        self.assertRegex(seen, r"\[[#-]+\] +\d+% +\d+ .* remaining")

    def test_a_long_run_says_so_without_a_terminal(self):
        scenario = self.write("s.yaml", "miners: [{delay: 60}, {}]\nsimulation: {blocks: 1e13}")
        with subprocess.Popen([PROGRAM, "run", scenario, "--threads", "1"], text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            try:
                line = process.stderr.readline()
            finally:
                process.kill()
            self.assertRegex(line, r"^note: this run will take about [\d.,]+ \w+\. That is "
                                   r"probably because .*; lower simulation\.blocks .*\.\n$")
            self.assertEqual(process.stdout.read() + process.stderr.read(), "")

    def test_set_up_shows_progress(self):
        seen = self.watch("miners: [{count: 5000, transactions: {mean: 2000, stddev: 500}}]\n"
                          "preset: paper\nnetwork: {topology: {kind: random}}", until=b"%  measuring delays")
        self.assertRegex(seen, r"\[[#-]+\] +\d+%  measuring delays")

    def watch(self, scenario, until):
        """What a run shows on a terminal, up to some words."""
        ours, theirs = pty.openpty()
        with subprocess.Popen([PROGRAM, "run", self.write("s.yaml", scenario)], stderr=theirs) as process:
            os.close(theirs)
            seen = b""
            try:
                while until not in seen and len(seen) < 5000:
                    seen += os.read(ours, 100)
            finally:
                process.kill()
                os.close(ours)
        return seen.decode()


class FailedWrites(ProgramTest):
    def test_standard_output(self):
        with open("/dev/full", "w") as full:
            done = hashrace("solve", "-", input=SMALL, stdout=full, status=3)
        self.assertIn("cannot write standard output", done.stderr)

    def test_no_half_written_file_and_earlier_results_stay(self):
        out = self.folder / "out"
        hashrace("solve", "-", "--out", out, input=SMALL)
        before = {path.name: path.read_bytes() for path in out.iterdir()}
        self.assertEqual(set(before), {"result.json", "miners.csv", "report.html"})

        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

        done = hashrace("solve", "-", "--out", out, "--seed", 2, input=SMALL, preexec_fn=limit, status=3)
        self.assertIn("report.html", done.stderr)
        hashrace("run", "-", "--trace", out / "trace", input=SMALL, preexec_fn=limit, status=3)
        self.assertEqual({path.name: path.read_bytes() for path in out.iterdir()}, before)

    def test_no_output_replaces_an_input_or_another_output(self):
        table = self.write("miners.csv", "name\na\n")
        file = self.write("s.yaml", "miners: {file: miners.csv}")
        out = self.folder / "out"
        for options in [["--out", self.folder], ["--trace", table],
                        ["--out", out, "--trace", out / "result.json"]]:
            self.assertIn("would overwrite", hashrace("run", file, *options, status=2).stderr)
        self.assertEqual(table.read_text(), "name\na\n")

    def test_a_path_that_cannot_be_written(self):
        file = self.write("file", "")
        hashrace("run", "-", "--out", file / "out", input=SMALL, status=3)
        hashrace("run", "-", "--trace", file / "trace", input=SMALL, status=3)
