"""What can go wrong, and how it is told."""

import importlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from . import _core


class Fault(NamedTuple):
    """One thing that is wrong. What is not known, such as the line in a dict, is None."""

    file: str | None
    line: int | None
    key: str | None
    message: str


class ScenarioError(ValueError):
    """Bad input. `faults` lists all that were found; `file`, `line` and `key` are the first's."""

    def __init__(self, message: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(message)
        self.faults = list(faults) or [Fault(None, None, None, message)]
        self.file, self.line, self.key, _ = self.faults[0]


class ScenarioWarning(UserWarning):
    """What the program prints as a warning: a note on the result, or a key without effect."""


def refusal(key: str, message: str) -> ScenarioError:
    return ScenarioError(f"{key}: {message}", [Fault(None, None, key, message)])


@contextmanager
def translated_errors() -> Iterator[None]:
    """Turns the library's refusals into ScenarioError."""
    try:
        yield
    except _core.Refused as refused:
        message, faults = refused.args
        raise ScenarioError(message, [Fault(file or None, line or None, key or None, text)
                                      for file, line, key, text in faults]) from None


def optional(module: str, purpose: str) -> Any:
    """A module that hashrace does not depend on."""
    package = module.partition(".")[0]
    try:
        importlib.import_module(package)
    except ImportError as error:
        raise ImportError(f"{purpose} needs {package}: run 'pip install {package}', or on Debian "
                          f"'apt install python3-{package}'", name=package) from error
    return importlib.import_module(module)
