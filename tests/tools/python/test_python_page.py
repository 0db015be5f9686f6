"""The code on the manual's page about Python runs, and prints what the page shows."""

import io
import re
from contextlib import chdir, redirect_stdout

from program import ROOT
from quiet import Quiet

STEPS = re.findall(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?",
                   (ROOT / "docs/python.md").read_text(), re.DOTALL | re.MULTILINE)


class Manual(Quiet):
    def test_each_step_prints_what_is_shown(self):
        self.assertGreater(len(STEPS), 5)
        variables = {}
        for code, shown in STEPS:
            with chdir(self.folder), redirect_stdout(io.StringIO()) as printed:
                exec(code, variables)
            self.assertEqual(printed.getvalue(), shown, code)
