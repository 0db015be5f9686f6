"""Lints and type-checks the JavaScript, Python and shell files that exempt.txt does not name."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
PAGE = Path("tools/report/page.html")
SUFFIXES = {".js": "javascript", ".mjs": "javascript", ".py": "python", ".pyi": "python",
            ".sh": "shell", ".bash": "shell"}
FIRST_LINES = {rb"#!.*\b(ba|da|k)?sh\b": "shell", rb"#!.*\bpython": "python"}

# A place in a source file, for each line of a module.
Origins = list[tuple[Path, int]]


def call(root: Path, *command: str | Path) -> str:
    """What a tool printed if it failed, and otherwise nothing."""
    # Debian's tools come first, and find their own modules under any build of Node.js.
    environment = {**os.environ, "PATH": "/usr/bin:" + os.environ.get("PATH", ""),
                   "NODE_PATH": "/usr/share/nodejs:/usr/lib/nodejs"}
    done = subprocess.run(command, cwd=root, env=environment, encoding="utf-8",
                          stdin=subprocess.DEVNULL, capture_output=True)
    if done.returncode == 0:
        return ""
    return (done.stdout + done.stderr).strip() or f"{command[0]} exited {done.returncode}"


def language_of(path: Path) -> str | None:
    if path.suffix in SUFFIXES:
        return SUFFIXES[path.suffix]
    with path.open("rb") as file:
        first = file.readline(200)
    return next((name for start, name in FIRST_LINES.items() if re.match(start, first)), None)


def find(root: Path, language: str) -> list[Path]:
    """The files to check, relative to the root, whose build and results folders are left out."""
    exempt = (HERE / "exempt.txt").read_text(encoding="utf-8").splitlines()
    tops = [top for top in root.iterdir() if not re.fullmatch(r"\.git|build.*|results", top.name)]
    paths = [path for top in tops for path in (top, *top.rglob("*")) if path.is_file()]
    found = [path.relative_to(root) for path in paths if language_of(path) == language]
    return sorted(path for path in found if path.as_posix() not in exempt)


def modules(root: Path, files: list[Path]) -> Iterator[tuple[str, Origins]]:
    """The modules that hold `files`. The report's scripts are one, as in its page."""
    page = (root / PAGE).read_text(encoding="utf-8").partition('<script type="module">')[2]
    report = [PAGE.parent / name for name in re.findall(r"\{\{(.+?\.js)\}\}", page)]
    for group in [report, *([file] for file in files if file not in report)]:
        if set(group) & set(files):
            text, origins = "", []
            for file in group:
                lines = (root / file).read_text(encoding="utf-8").split("\n")
                text += "\n".join(lines) + "\n"
                origins += [(file, number + 1) for number in range(len(lines))]
            yield text, origins


def eslint(root: Path, files: list[Path]) -> Iterator[str]:
    for text, origins in modules(root, files):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "module.js").write_text(text, encoding="utf-8")
            failure = call(folder, "eslint", "--no-eslintrc", "--config", HERE / "eslint.json",
                           "--format", "json", "--output-file", "found.json", "module.js")
            if not (folder / "found.json").exists():
                yield failure or "eslint wrote no result"
                continue
            for fault in json.loads((folder / "found.json").read_bytes())[0]["messages"]:
                file, line = origins[min(fault["line"], len(origins)) - 1]
                # A syntax error anywhere stops all the rules.
                if file in files or fault.get("fatal"):
                    yield f"{file}:{line}: {fault['message']} ({fault['ruleId'] or 'syntax'})"


def tsc(root: Path, files: list[Path]) -> Iterator[str]:
    # Faults in exempt files are dropped, but some stop tsc before it checks any type. This last
    # line shows that it got that far.
    sentinel = "export const sentinel = missingOnPurpose;\n"
    for text, origins in modules(root, files):
        with tempfile.TemporaryDirectory() as name:
            (Path(name) / "module.js").write_text(text + sentinel, encoding="utf-8")
            options = {"allowJs": True, "checkJs": True, "noEmit": True, "strict": True,
                       "target": "es2022", "types": [], "skipLibCheck": True}
            project = {"compilerOptions": options, "files": ["module.js", f"{HERE}/globals.d.ts"]}
            (Path(name) / "tsconfig.json").write_text(json.dumps(project), encoding="utf-8")
            output = call(Path(name), "tsc", "--pretty", "false")
        finished = "Cannot find name 'missingOnPurpose'" in output
        if not finished:
            yield "tsc stopped before it checked types"
        for fault in re.split(r"\n(?=\S)", output):
            place = re.fullmatch(r"module\.js\((\d+),\d+\): (.*)", fault, re.DOTALL)
            if not place:
                yield fault
            elif int(place[1]) <= len(origins):
                file, line = origins[int(place[1]) - 1]
                if file in files or not finished:
                    yield f"{file}:{line}: {place[2]}"


def flake8(root: Path, files: list[Path]) -> Iterator[str]:
    yield call(root, "flake8", "--isolated", "--max-line-length=100", *files)


def mypy(root: Path, files: list[Path]) -> Iterator[str]:
    # One folder at a time, as scripts in different folders may share a name.
    with tempfile.TemporaryDirectory() as cache:
        for folder in sorted({file.parent for file in files}):
            yield call(root, "mypy", "--config-file", HERE / "mypy.ini", "--follow-imports=silent",
                       "--scripts-are-modules", "--cache-dir", cache,
                       *(file for file in files if file.parent == folder))


def shellcheck(root: Path, files: list[Path]) -> Iterator[str]:
    yield call(root, "shellcheck", "--norc", "--external-sources", "--format=gcc", *files)


# Each tool, its language, and whether it applies to tests/.
CHECKS: list[tuple[Callable[[Path, list[Path]], Iterator[str]], str, bool]] = [
    (eslint, "javascript", True),
    (tsc, "javascript", False),
    (flake8, "python", True),
    (mypy, "python", False),
    (shellcheck, "shell", True),
]


def check(root: Path) -> dict[str, str]:
    """The faults under `root`, by the tool that found them."""
    faults = {}
    for tool, language, with_tests in CHECKS:
        files = [file for file in find(root, language) if with_tests or file.parts[0] != "tests"]
        if files and (found := "\n".join(filter(None, tool(root, files)))):
            faults[tool.__name__] = found
    return faults


def main() -> int:
    faults = check(HERE.parents[1])
    for tool, found in faults.items():
        print(f"{tool}:\n{found}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
