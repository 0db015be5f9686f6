"""Makes a wheel that needs nothing but Python: make_wheel.py BUILD_FOLDER OUTPUT_FOLDER.

setuptools packs what is built. This adds the shared libraries that a Linux need not have, with
their notices, and says which systems the result runs on.
"""

import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# What every manylinux system has, in versions as new as those of any Debian with the same glibc.
ALWAYS_THERE = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+|z))\.so")
# Its code is in the module, though it is no shared library.
COMPILED_IN = ["pybind11-dev"]


def call(*command: str | Path, env: dict[str, str] | None = None) -> str:
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8",
                          env={**os.environ, "LC_ALL": "C", **(env or {})})
    if done.returncode != 0:
        sys.exit(f"error: {command[0]} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def unpacked_plain_wheel(built: Path, work: Path) -> Path:
    call(sys.executable, "-B", "-c",
         "import sys, setuptools.build_meta as meta; meta.build_wheel(sys.argv[1])", work / "plain",
         env={"HASHRACE_BUILT": str(built), "HASHRACE_WORK": str(work / "setup")})
    (wheel,) = (work / "plain").glob("*.whl")
    shutil.unpack_archive(wheel, work / "tree", "zip")
    return work / "tree"


def libraries_of(binaries: list[Path]) -> dict[str, Path]:
    """By the name that each is asked for, and with those that they need in turn."""
    found = re.findall(r"(\S+) => (/\S+)", call("ldd", *binaries))
    return {name: Path(path).resolve() for name, path in found if not ALWAYS_THERE.match(name)}


def carry(libraries: dict[str, Path], binaries: list[Path], folder: Path) -> None:
    """Each gets a name of its own, or one that Python has loaded already would stand in for it."""
    folder.mkdir()
    renamed = {name: name.replace(".so", f"-{hashlib.sha256(path.read_bytes()).hexdigest()[:8]}.so")
               for name, path in libraries.items()}
    copies = [shutil.copyfile(path, folder / renamed[name]) for name, path in libraries.items()]
    for binary in binaries:
        call("strip", "--strip-unneeded", binary)
    for copy in copies:
        call("patchelf", "--set-soname", copy.name, copy)
    for binary in binaries + copies:
        for name in set(call("patchelf", "--print-needed", binary).split()) & set(renamed):
            call("patchelf", "--replace-needed", name, renamed[name], binary)
        call("patchelf", "--force-rpath", "--set-rpath",
             f"$ORIGIN/{os.path.relpath(folder, binary.parent)}", binary)
        binary.chmod(0o755)


def package_of(library: Path) -> str:
    """Debian 12 still lists some files of /usr/lib under /lib."""
    return call("dpkg-query", "--search", f"*/{library.parent.name}/{library.name}").split(":")[0]


def add_notices(packages: set[str], folder: Path) -> None:
    """Debian's notices only point to the common licences, so those come along."""
    folder.mkdir(exist_ok=True)
    shutil.copyfile(ROOT / "tools/package/copyright", folder / "hashrace.copyright")
    for package in packages:
        notice = Path("/usr/share/doc", package, "copyright").read_text(encoding="utf-8")
        source = call("dpkg-query", "--show", "--showformat",
                      "${source:Package} ${source:Version}\n", package).splitlines()[0]
        (folder / f"{package}.copyright").write_text(
            f"From Debian's source package {source}, whose source code is at\n"
            f"https://snapshot.debian.org/package/{source.replace(' ', '/')}/\n\n{notice}",
            encoding="utf-8")
        for licence in re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notice):
            if Path(licence).is_file():
                shutil.copyfile(licence, folder / Path(licence).name)


def main(built: Path, output: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="hashrace-wheel-") as work:
        tree = unpacked_plain_wheel(built, Path(work))
        binaries = [*tree.glob("hashrace/_core*.so"), tree / "hashrace/bin/hashrace"]
        binaries[-1].chmod(0o755)
        libraries = libraries_of(binaries)
        carry(libraries, binaries, tree / "hashrace.libs")
        (about,) = tree.glob("*.dist-info")
        add_notices({*map(package_of, libraries.values()), *COMPILED_IN}, about / "licenses")
        # All was built against this glibc, so it runs with that one or a later one.
        glibc = platform.libc_ver()[1].replace(".", "_")
        tags = about / "WHEEL"
        tags.write_text(tags.read_text().replace("-linux_", f"-manylinux_{glibc}_"))
        output.mkdir(parents=True, exist_ok=True)
        for earlier in output.glob("hashrace-*.whl"):
            earlier.unlink()
        call(sys.executable, "-m", "wheel", "pack", "--dest-dir", output, tree)
    print(*output.glob("hashrace-*.whl"))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*(Path(folder).resolve() for folder in sys.argv[1:]))
