"""The wheel holds all that it needs but Python, and says truly where it runs."""

import re
import sys
import zipfile
from pathlib import Path

from program import PROGRAM, ROOT, SCENARIOS, ProgramTest, hashrace

# Of those that PEP 600's systems all have.
OF_THE_SYSTEM = {"libc", "libm", "libgcc_s", "libstdc++", "libz"}


class Wheel(ProgramTest):
    def call(self, *command, **options):
        return hashrace(program=command, cwd=self.folder, env={"PATH": "/usr/bin"},
                        **options).stdout

    def test_it_installs_and_runs_on_its_own_libraries(self):
        self.call(sys.executable, "-B", ROOT / "tools/package/make_wheel.py",
                  Path(PROGRAM).parent, ".")
        (wheel,) = self.folder.glob("*.whl")
        self.call(sys.executable, "-m", "venv", "env")
        self.call("env/bin/pip", "install", "--no-index", wheel)

        short = [SCENARIOS / "real_work.yaml", "--set", "simulation.blocks=5", "--json"]
        expected = hashrace("run", *short).stdout
        self.assertEqual(self.call("env/bin/hashrace", "run", *short), expected)
        self.call("env/bin/hashrace", "run", "none.yaml", status=2)
        # Python's hashlib has loaded the system's OpenSSL by then.
        self.assertEqual(expected, self.call("env/bin/python", "-c", f"""import hashlib, hashrace
print(hashrace.run({str(short[0])!r}, set={{"simulation.blocks": 5}}).to_json(), end="")"""))

        (site,) = self.folder.glob("env/lib/*/site-packages")
        carried = list((site / "hashrace.libs").iterdir())
        binaries = [*site.glob("hashrace/*.so"), site / "hashrace/bin/hashrace", *carried]
        linked = re.findall(r"(\S+)\.so\S* => (\S+)", self.call("ldd", *binaries))
        outside = {name for name, path in linked
                   if not path.startswith(str(site))}
        self.assertLessEqual(outside, OF_THE_SYSTEM)

        promised = int(re.search(r"-manylinux_2_(\d+)_", wheel.name)[1])
        needed = re.findall(r"GLIBC_2\.(\d+)", self.call("objdump", "-p", *binaries))
        self.assertLessEqual(max(map(int, needed)), promised)

        with zipfile.ZipFile(wheel) as archive:
            notices = {Path(name).name: archive.read(name).decode()
                       for name in archive.namelist() if "/licenses/" in name}
        for library in carried:
            stem = re.match(r"lib[a-z0-9]+", library.name)[0].replace("libcrypto", "libssl")
            self.assertNotEqual(stem, "libgomp")  # it pins the threads of whoever loads it
            self.assertTrue(any(name.startswith(stem) and "opyright" in text
                                and "source code is at" in text
                                for name, text in notices.items()), library.name)
        self.assertLessEqual({"hashrace.copyright", "Apache-2.0"}, set(notices))
