"""Runs clang-tidy on all that a build folder compiles. Usage: tidy.py BUILD"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
GENERATED = {"bundled_scenarios.cpp", "report_assets.cpp"}
# Left to itself, the analysis spends minutes on paths inside the standard library.
PATH_BUDGET = "c++-stdlib-inlining=false,max-nodes=10000"


def tidy(build: Path, source: Path, flags: list[str]) -> str:
    """The faults of one file and of the project's files that it includes."""
    checks = "hashrace-own-code"
    with tempfile.TemporaryDirectory() as folder:
        # Clang follows paths through an included .cpp only if the includer has this name.
        if source.parent.name == "Unity":
            source = Path(shutil.copy(source, Path(folder, "UnifiedSource.cpp")))
            flags = [*flags, "-Xclang", "-analyzer-config", "-Xclang", PATH_BUDGET]
            checks += ",-clang-analyzer-core.BitwiseShift"  # it misreads Boost; UBSan checks shifts
        done = subprocess.run(
            ["clang-tidy-19", "--quiet", f"--config-file={ROOT / '.clang-tidy'}",
             f"--load={build / 'libtidy_plugin.so'}", f"--checks={checks}",
             source, "--", "-w", *flags],
            encoding="utf-8", stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode == 0:
        return ""
    return done.stdout + done.stderr or f"clang-tidy exited {done.returncode} on {source}"


def flags_by_source(build: Path) -> dict[Path, list[str]]:
    entries = json.loads((build / "compile_commands.json").read_text(encoding="utf-8"))
    commands = {Path(entry["file"]): shlex.split(entry["command"]) for entry in entries}
    return {source: words[1:words.index("-o")] for source, words in commands.items()
            if source.name not in GENERATED}


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    flags = flags_by_source(build)
    # The longest start first, so that the cores finish together.
    sources = sorted(flags, key=lambda source: (source.parent.name != "Unity",
                                                -source.stat().st_size))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        faults = "".join(pool.map(lambda source: tidy(build, source, flags[source]), sources))
    print(faults, end="", file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
