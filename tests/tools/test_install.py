"""Each way of installing gives a working program or library, away from the checkout."""

import json
import math
import re
import shutil
from pathlib import Path

from program import PROGRAM, ROOT, ProgramTest, hashrace

BUILD = Path(PROGRAM).parent
CONSUMER = ROOT / "tests/tools/consumer"
REUSE = f"-DCMAKE_CXX_COMPILER_LAUNCHER={ROOT}/tests/support/reuse_objects"


class Install(ProgramTest):
    def call(self, *command):
        return hashrace(program=command, cwd=self.folder).stdout

    def check_program(self, prefix):
        program = prefix / "bin/hashrace"
        scenario = prefix / "share/hashrace/scenarios/real_work.yaml"
        self.assertEqual(self.call(program, "example", "real_work"), scenario.read_text())
        self.assertIn("Verdict: agrees", self.call(program, "validate", scenario, "--out", "out"))
        self.assertIn("Chart.js", (self.folder / "out/report.html").read_text())
        json.loads((prefix / "share/hashrace/scenario.schema.json").read_text())
        self.assertEqual([path.name for path in (prefix / "include").rglob("*.*")], ["hashrace.hpp"])

    def check_consumer(self, *options):
        shutil.copytree(CONSUMER, self.folder / "consumer")
        self.call("cmake", "-S", "consumer", "-B", "built", "-G", "Ninja", *options)
        self.call("cmake", "--build", "built", "--parallel", "2")
        name, formula, low, high = self.call("built/consumer").splitlines()[0].split()
        # Two miners at one price split the power in proportion to their expected rewards.
        small, large = 12000 * math.exp(-0.5 / 600), 16000 * math.exp(-1.5 / 600)
        expected = small / (small + large) * math.exp(-0.5 / 600)
        self.assertEqual(name, "small")
        self.assertAlmostEqual(float(formula), expected, places=5)
        wins = {"mean": (float(low) + float(high)) / 2, "low": float(low), "high": float(high)}
        self.assert_covers(wins, expected, within=0.002)

    def test_cmake_install_and_find_package(self):
        self.call("cmake", "--install", BUILD, "--prefix", "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        self.check_program(prefix)
        self.check_consumer(f"-DCMAKE_PREFIX_PATH={prefix}")

    def test_the_debian_package(self):
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder / "packed")
        (package,) = (self.folder / "packed").glob("*.deb")
        depends = self.call("dpkg-deb", "--field", package, "Depends")
        for library in ["libc6", "libstdc++6", "libssl3", "libyaml-cpp", "libfmt", "libpugixml"]:
            self.assertIn(library, depends)
        self.assertNotIn("mpi", depends)
        self.call("dpkg-deb", "--extract", package, "root")
        self.check_program(self.folder / "root/usr")
        self.check_consumer(f"-DCMAKE_PREFIX_PATH={self.folder}/root/usr")

    def test_fetch_content(self):
        repository = self.folder / "hashrace"
        for name in ["core", "models", "scenarios", "sim", "tools"]:
            shutil.copytree(ROOT / name, repository / name)
        shutil.copy(ROOT / "CMakeLists.txt", repository)
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@invalid"]
        for step in ["init -b main", "add .", "commit --no-gpg-sign -m sources"]:
            self.call(*git, *step.split())
        self.check_consumer(f"-DHASHRACE_GIT_URL={repository.as_uri()}", REUSE)

    def test_chart_js_may_have_any_name(self):
        chart = self.write("My Chart.v4.js", "chart")
        self.call("cmake", "-S", ROOT, "-B", "built", "-G", "Ninja", "-DHASHRACE_TESTS=OFF", REUSE,
                  "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON", f"-DHASHRACE_CHART_JS={chart.name}")
        self.call("cmake", "--build", "built", "--target", "tools/report/report_assets.cpp")
        assets = (self.folder / "built/tools/report/report_assets.cpp").read_text()
        array = re.search(r'(\w+)\[\] = "\\x63\\x68\\x61\\x72\\x74";', assets)[1]
        name = re.search(rf'"(.*)", {{{array},', assets)[1]
        self.assertIn("<script>\n{{" + name + "}}", (ROOT / "tools/report/page.html").read_text())

    def test_the_manual_shows_the_tested_program(self):
        self.assertIn((CONSUMER / "main.cpp").read_text(), (ROOT / "docs/install.md").read_text())
