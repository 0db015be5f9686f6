"""Each of the script checks passes sound files and fails faulty ones. `tools/dev lint` runs it."""

import sys
import tempfile
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools" / "lint"))
import scripts  # noqa: E402

# dom.js, main.js and tools/dev are exempt, so their faults must not show.
SOUND = {
    "tools/report/page.html": '<script type="module">\n{{dom.js}}\n{{new.js}}\n{{main.js}}\n',
    "tools/report/dom.js": "/** @typedef {{size: number}} Box */\nfunction old(x) { return x; }\n",
    "tools/report/new.js": "/** @param {Box} box */\nconst fresh = box => old(box?.size ?? 0);\n",
    "tools/report/main.js": "var unused = fresh(nowhere);\n",
    "tools/dev": "#!/bin/sh\necho $1\n",
    "tools/new.py": "def same(x: int) -> int:\n    return x\n",
    "tools/new": '#!/usr/bin/env bash\necho "$1"\n',
    "tests/untyped.py": "def same(x):\n    return x\n",
    "tests/untyped.js": "export const same = x => x;\n",
    "build/generated.py": "import os\n",
}


def check(changes):
    with tempfile.TemporaryDirectory() as folder:
        for name, text in {**SOUND, **changes}.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        return scripts.check(Path(folder))


class Scripts(unittest.TestCase):
    def test_sound_files_pass(self):
        self.assertEqual(check({}), {})

    def test_faulty_files_fail(self):
        faults = check({
            "tools/report/new.js": "function fresh(box) {\n  return missing(box.size);\n}\n"
                                   "/** @param {Box} box */\nexport const f = box => box.width;\n",
            "tools/new.py": "def same(x):\n    return x\n",
            "tools/new": "#!/usr/bin/env bash\necho $1\n",
            "tests/untyped.py": "import os\n",
        })
        for tool, fault in [
            ("eslint", r"tools/report/new.js:2: .*no-undef"),
            ("tsc", r"tools/report/new.js:1: .*'box' implicitly has an 'any' type"),
            ("tsc", r"tools/report/new.js:2: .*Cannot find name 'missing'"),
            ("tsc", r"tools/report/new.js:5: .*'width' does not exist"),
            ("flake8", r"tests/untyped.py:1:.*F401"),
            ("mypy", r"tools/new.py:1: .*no-untyped-def"),
            ("shellcheck", r"tools/new:2:.*SC2086"),
        ]:
            with self.subTest(fault):
                self.assertRegex(faults.get(tool, ""), fault)

    def test_bad_syntax_in_an_exempt_script_hides_nothing(self):
        faults = check({"tools/report/dom.js": "const = ;\n"})
        for tool in ("eslint", "tsc"):
            self.assertIn("tools/report/dom.js:1:", faults.get(tool, ""))


if __name__ == "__main__":
    unittest.main()
