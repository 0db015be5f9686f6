"""What newer libraries ask of the sources, though those installed here may let it pass."""

import unittest

from program import ROOT


class Sources(unittest.TestCase):
    def test_fmt_is_included_as_versions_11_and_12_require(self):
        sources = [path for folder in ["core", "models", "sim", "tools", "tests"]
                   for path in (ROOT / folder).rglob("*.[ch]pp")]
        for call, header in [("fmt::format", "<fmt/format.h>"), ("fmt::join", "<fmt/ranges.h>")]:
            users = [path for path in sources if call in path.read_text()]
            self.assertTrue(users)
            lacking = [str(path) for path in users if header not in path.read_text()]
            self.assertEqual(lacking, [], f"{call} needs {header}")
