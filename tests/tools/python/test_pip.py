"""pip builds the package from its sources, and it then runs away from them."""

import os
import shutil
import subprocess
import sys

from program import ROOT, SCENARIOS, ProgramTest, hashrace

# Nothing is downloaded, and nothing need be fast.
OFFLINE = ["--no-index", "--no-build-isolation", "--no-deps"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": "", "CMAKE_ARGS": "-DCMAKE_BUILD_TYPE=None",
               "CMAKE_CXX_COMPILER_LAUNCHER": str(ROOT / "tests/support/reuse_objects")}


class Pip(ProgramTest):
    def call(self, *command):
        done = subprocess.run(command, cwd=self.folder, env=ENVIRONMENT, capture_output=True,
                              encoding="utf-8")
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def test_a_git_url_gives_a_wheel_that_runs_in_a_fresh_environment(self):
        source = self.folder / "source"
        shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(
            ".git", "build", "build-*", "results", "tests"))
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@invalid"]
        for step in ["init -b main", "add .", "commit --no-gpg-sign -m sources"]:
            self.call(*git, *step.split())
        self.call(sys.executable, "-m", "venv", "--system-site-packages", "builder")
        self.call("builder/bin/pip", "wheel", *OFFLINE, f"git+{source.as_uri()}")
        shutil.rmtree(source)

        self.call(sys.executable, "-m", "venv", "fresh")
        self.call("fresh/bin/pip", "install", *OFFLINE, *self.folder.glob("*.whl"))
        printed = self.call("fresh/bin/python", "-c", """import hashrace
result = hashrace.run(hashrace.example("real_work"), set={"simulation.blocks": 2})
print(result.to_json(), end="")""")
        expected = hashrace("run", SCENARIOS / "real_work.yaml", "--set", "simulation.blocks=2",
                            "--json")
        self.assertEqual(printed, expected.stdout)
        self.assertEqual(self.call("fresh/bin/hashrace", "--version"), hashrace("--version").stdout)
        installed = {path.name for path in self.folder.glob("fresh/lib/*/site-packages/hashrace/*")}
        self.assertLessEqual({"py.typed", "_core.pyi"}, installed)
