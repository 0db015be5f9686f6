"""Has CMake build the Python package's module, and the program. pyproject.toml says the rest."""

import importlib
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
WORK = os.environ.get("HASHRACE_WORK", "build-wheel")


class CMakeBuild(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        """HASHRACE_BUILT names a folder in which both are built already."""
        folder = Path(os.environ.get("HASHRACE_BUILT") or self.compile())
        module = Path(self.get_ext_fullpath(extension.name))
        (module.parent / "bin").mkdir(parents=True, exist_ok=True)
        self.copy_file(folder / "python/hashrace" / module.name, module)
        self.copy_file(folder / "hashrace", module.parent / "bin/hashrace")

    def compile(self) -> Path:
        folder = Path(self.build_temp).resolve()
        options = ["-DHASHRACE_PYTHON_PACKAGE=ON", "-DHASHRACE_TESTS=OFF",
                   "-DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON", f"-DPython_EXECUTABLE={sys.executable}"]
        try:
            options.append(f"-Dpybind11_DIR={importlib.import_module('pybind11').get_cmake_dir()}")
        except ImportError:
            options.append("-Upybind11_DIR")  # the system's serves too
        options += shlex.split(os.environ.get("CMAKE_ARGS", ""))
        try:
            subprocess.run(["cmake", "-S", str(ROOT), "-B", str(folder), *options], check=True)
        except (OSError, subprocess.CalledProcessError):
            sys.exit("error: hashrace needs CMake, a C++20 compiler and some libraries. On Debian, "
                     "'tools/dev python' in a checkout installs them; docs/install.md lists them.")
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL",
                              str(min(len(os.sched_getaffinity(0)), 8)))
        subprocess.run(["cmake", "--build", str(folder), "--target", "hashrace_python",
                        "hashrace_program", "--parallel", jobs], check=True)
        return folder


(ROOT / WORK).mkdir(exist_ok=True)
setup(version=re.findall(r"project\(hashrace VERSION (\S+)",
                         (ROOT / "CMakeLists.txt").read_text(encoding="utf-8"))[0],
      ext_modules=[Extension("hashrace._core", [])], cmdclass={"build_ext": CMakeBuild},
      options={"build": {"build_base": WORK}, "egg_info": {"egg_base": WORK}})
