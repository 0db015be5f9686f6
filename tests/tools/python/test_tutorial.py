"""The tutorial's commands and code run, and print what it shows."""

import io
import re
import shlex
from contextlib import chdir, redirect_stdout

from program import ROOT, ProgramTest, hashrace

TUTORIAL = (ROOT / "docs/tutorial.md").read_text()
# Each fenced block, with the name of a file if the sentence before it ends in one.
BLOCKS = re.findall(r"(?:`(\S+)`:\n\n)?^```(\w+)\n(.*?)^```", TUTORIAL, re.DOTALL | re.MULTILINE)


class Tutorial(ProgramTest):
    def test_each_step_gives_what_is_shown(self):
        printed, variables, checked = "", {}, 0
        for name, kind, text in BLOCKS:
            if kind == "yaml":
                self.write(name, text)
            elif kind == "sh":
                command, *words = shlex.split(text.replace("\\\n", ""))
                self.assertEqual(command, "hashrace")
                printed = hashrace(*words, cwd=self.folder).stdout
            elif kind == "python":
                with chdir(self.folder), redirect_stdout(io.StringIO()) as stream:
                    exec(text, variables)
                printed = stream.getvalue()
            else:
                self.assertEqual(kind, "text")
                for passage in text.split("\n\n"):
                    self.assertIn(passage.strip("\n"), printed)
                checked += 1
        self.assertGreaterEqual(checked, 4)
        figures = re.findall(r"\]\(tutorial/(\S+)\)", TUTORIAL)
        self.assertEqual(sorted(figures), sorted(path.name for path in self.folder.glob("*.png")))
        self.assertEqual(sorted(figures),
                         sorted(path.name for path in (ROOT / "docs/tutorial").iterdir()))
