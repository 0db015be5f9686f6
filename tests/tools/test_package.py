"""The manual page, bash's completion and lintian's view of the Debian package."""

import re
from pathlib import Path

from program import PROGRAM, ProgramTest, hashrace

BUILD = Path(PROGRAM).parent
GENERATED = BUILD / "tools/package"


class Package(ProgramTest):
    def completions(self, line):
        script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
          $(complete -p hashrace | grep -o '_hashrace') hashrace "${@: -1}" "${@: -2:1}"
          echo "${COMPREPLY[*]}" """
        command = ["bash", "-c", script, GENERATED / "hashrace.bash", "hashrace", *line.split(" ")]
        return hashrace(program=command).stdout.split()

    def test_the_page_and_the_completion_have_every_option(self):
        page = hashrace(program=["man", "--warnings", "-l", GENERATED / "hashrace.1.gz"]).stdout
        commands = [word for word in self.completions("") if not word.startswith("-")]
        self.assertLessEqual({"run", "verify", "schema"}, set(commands))
        for command in commands:
            self.assertIn(f"hashrace {command}", page)
            options = re.findall(r"^ +(?:-h, ?)?(--\w+)", hashrace(command, "--help").stdout, re.M)
            self.assertEqual(set(self.completions(f"{command} --")), set(options))
            for option in options:
                self.assertIn(option, page)

    def test_values_complete_and_the_rest_is_left_to_file_names(self):
        for line, words in [("v", ["validate", "verify"]), ("example thr", ["three_miners"]),
                            ("validate a.yaml --against t", ["theory"]), ("run ", []),
                            ("run --backend avx", ["avx2", "avx512"]), ("run --out ", [])]:
            self.assertEqual(sorted(self.completions(line)), words, line)

    def test_lintian_finds_only_that_the_maintainer_is_not_set(self):
        hashrace(program=["cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder])
        (package,) = self.folder.glob("*.deb")
        said = hashrace(program=["lintian", "--fail-on", "none", package]).stdout
        self.assertEqual([line for line in said.splitlines() if "localhost" not in line], [])
