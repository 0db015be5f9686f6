"""Solving and running scenarios."""

import operator
import os
import sys
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeVar, Union

from . import _core
from ._errors import ScenarioError, ScenarioWarning, translated_errors
from ._result import Result
from ._scenario import Writer

Scenario = Union[str, "os.PathLike[str]", Mapping[str, Any]]
Outcome = TypeVar("Outcome")
Needs = dict[str, list[dict[str, float]]]  # for each table, the variables of its rows


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _await(work: Callable[[], Outcome], monitor: _core.Monitor, progress: bool | None) -> Outcome:
    """Works on another thread, so that this one stays free for Ctrl-C and the progress line."""
    future: Future[Outcome] = Future()

    def fulfil() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    worker = threading.Thread(target=fulfil, name="hashrace", daemon=True)
    draws = _is_watched() if progress is None else progress
    may_tell = sys.stderr is not None and (draws or progress is None)
    width = 0
    try:
        worker.start()
        while not wait([future], timeout=0.2).done:
            if may_tell and (forecast := monitor.forecast()):
                may_tell = False
                print(("\r" if width else "") + f"note: {forecast}".ljust(width),
                      file=sys.stderr, flush=True)
            if draws:
                line = monitor.status().ljust(width)
                width = len(line)
                print("\r" + line, end="", file=sys.stderr, flush=True)
        return future.result()
    finally:
        monitor.cancel()
        if worker.is_alive():
            worker.join(0.5)  # a market's solver cannot be stopped, and ends by itself
        if width:
            print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)


def _find_needs(path: bytes | None, text: str, settings: list[str], threads: int,
                ended: threading.Event) -> Needs:
    """Where the hypothesis will be evaluated. The study itself reports any fault."""
    needs: Needs = {}
    with suppress(_core.Refused):
        study = _core.Study(path, text, settings, b"")
        for point in takewhile(lambda _: not ended.is_set(), range(len(study))):
            with suppress(_core.Refused):
                for name, rows in study.hypothesis_needs(point, threads).items():
                    needs.setdefault(name, []).extend(rows)
    return needs


def _study(scenario: Scenario, changes: Mapping[str, Any] | None, seed: int | None,
           threads: int | None, progress: bool | None, simulate: bool) -> Result:
    is_dict = isinstance(scenario, Mapping)
    path, text = None, ""
    writer = Writer(scenario.get("files") if isinstance(scenario, Mapping) else ())
    if isinstance(scenario, Mapping):
        text = writer.as_text(scenario)
    elif isinstance(scenario, str) and "\n" in scenario:
        text = scenario
    else:
        path = os.fsencode(scenario)
    changed = [*(changes or {}).items(), *([] if seed is None else [("seed", seed)])]
    settings = [f"{key}={writer.as_text(value, key)}" for key, value in changed]
    if threads is not None and not 1 <= operator.index(threads) <= 1024:
        raise ValueError(f"threads is {threads}; give 1 to 1024, or None for all cores")
    monitor, ended = _core.Monitor(), threading.Event()

    def work() -> tuple[str, list[str]]:
        writer.withhold(lambda: _core.unread(path, text, settings + writer.settings()))
        return _core.study(path=path, text=text, settings=settings + writer.settings(),
                           simulate=simulate, threads=threads or 0, monitor=monitor)

    def told(message: str) -> str:
        """A dict has no lines."""
        return writer.told(message.replace("scenario:1: ", "") if is_dict else message)

    try:
        with translated_errors():
            if writer.formulas:
                find = partial(_find_needs, path, text, settings + writer.settings(), threads or 0,
                               ended)
                writer.tabulate(_await(find, _core.Monitor(), progress))
            json, notes = _await(work, monitor, progress)
    except ScenarioError as error:
        faults = [fault._replace(file=None, line=None) if is_dict and fault.file == "scenario"
                  else writer.placed(fault) for fault in error.faults]
        raise ScenarioError(told(str(error)), faults) from None
    finally:
        ended.set()
    for note in notes:
        warnings.warn(told(note), ScenarioWarning, stacklevel=3)
    home = Path(os.fsdecode(path)).absolute().parent if path else Path.cwd()
    return Result(json, [*writer.folders, home])


def run(scenario: Scenario, *, set: Mapping[str, Any] | None = None, seed: int | None = None,
        threads: int | None = None, progress: bool | None = None) -> Result:
    """Simulates a scenario, as `hashrace run` does.

    Args:
        scenario: A file's path, a dict of the same keys, or YAML text with a line break in it.
            Files that a dict or a text names are relative to the current folder. In a dict or in
            `set`, `miners` may be a pandas DataFrame, `network.topology` a networkx graph, and a
            miner's `policy` a function; see tabulate(). So may each formula of `hypothesis`, with
            parameters among alpha, tau, lag, t, n, gamma, sum_alpha2, mean_tau and lambda_.
        set: Keys to change, by their dotted paths, as in {"chain.reward": 2e4}.
        seed: In place of the scenario's.
        threads: By default, all cores. It never changes a result.
        progress: Whether to show it on standard error. By default, in a terminal or a notebook.
            Unless it is False, a run that will take over a minute says so there in any case.

    Raises:
        ScenarioError: With every fault that was found.
        MemoryError: With the cause and the remedy, if the study does not fit.

    Notes on the result are issued as ScenarioWarning. Other threads run meanwhile.
    """
    return _study(scenario, set, seed, threads, progress, simulate=True)


def solve(scenario: Scenario, *, set: Mapping[str, Any] | None = None, seed: int | None = None,
          threads: int | None = None, progress: bool | None = None) -> Result:
    """Gives the market and the predictions without simulating. The arguments are those of run()."""
    return _study(scenario, set, seed, threads, progress, simulate=False)


def example(name: str) -> str:
    """The text of a bundled scenario, which run() and solve() take. See examples()."""
    with translated_errors():
        return _core.example(name)


def examples() -> dict[str, str]:
    """The bundled scenarios' names, each with a line on what it shows."""
    return dict(_core.examples())
