"""clang-tidy finds planted faults through a unity file. Usage: test_tidy.py BUILD"""

import sys
import tempfile
import unittest
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tools" / "lint"))
import tidy  # noqa: E402

BUILD = Path(sys.argv.pop(1))
SOUND = {
    "sim/part.hpp": "#include <vector>\n"
                    "template <class T> bool none(const T& all) { return all.empty(); }\n",
    "sim/part.cpp": '#include "part.hpp"\n'
                    "static int read(const int* place) { return *place; }\n"
                    "int first(const std::vector<int>& all) {\n"
                    "  return none(all) ? 0 : read(all.data());\n}\n",
}


def check(name="", old="", new=""):
    with tempfile.TemporaryDirectory() as folder:
        unity = {"Unity/unity_0_cxx.cxx": f'#include "{folder}/sim/part.cpp"\n'}
        for file, text in {**SOUND, **unity}.items():
            path = Path(folder, file)
            path.parent.mkdir(exist_ok=True)
            path.write_text(text.replace(old, new) if file == name else text)
        return tidy.tidy(BUILD, path, ["-std=c++20"])


class Tidy(unittest.TestCase):
    def test_sound_files_pass(self):
        self.assertEqual(check(), "")

    def test_a_null_dereference_in_a_callee_fails(self):
        self.assertRegex(check("sim/part.cpp", "? 0", "? read(nullptr)"),
                         r"part.cpp:2:.*clang-analyzer-core.NullDereference")

    def test_a_fault_in_an_instance_of_a_template_fails(self):
        self.assertRegex(check("sim/part.hpp", "all.empty()", "0.5 * (all[0] / 2) > 1"),
                         r"part.hpp:2:.*bugprone-integer-division")


if __name__ == "__main__":
    unittest.main()
