"""setup.py builds on no more cores than a container's quota pays for."""

import runpy
import shutil
from unittest import mock

from program import ROOT, ProgramTest


class Quota(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        for name in ["setup.py", "CMakeLists.txt"]:
            shutil.copy(ROOT / name, self.folder)
        self.enterContext(mock.patch("os.sched_getaffinity", return_value=range(64)))
        with mock.patch("setuptools.setup"):
            self.usable_cores = runpy.run_path(str(self.folder / "setup.py"))["usable_cores"]

    def cores_with(self, name: str, text: str) -> int:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        self.write(name, text)
        return self.usable_cores(self.folder)

    def test_version_2(self) -> None:
        self.assertEqual(self.cores_with("proc/self/cgroup", "0::/job/step\n"), 64)
        self.assertEqual(self.cores_with("sys/fs/cgroup/job/step/cpu.max", "max 100000\n"), 64)
        self.assertEqual(self.cores_with("sys/fs/cgroup/job/cpu.max", "125000 50000\n"), 3)

    def test_version_1(self) -> None:
        self.cores_with("proc/self/cgroup", "5:cpu,cpuacct:/box/7\n0::/\n")
        self.cores_with("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n")
        self.assertEqual(self.cores_with("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"), 64)
        self.assertEqual(self.cores_with("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "400000\n"), 4)
