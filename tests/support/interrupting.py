"""Stops a run at a chosen amount of progress, not at a chosen time."""

import contextlib
import os
import signal
import subprocess
import time

OUTPUTS = ("result.json", "miners.csv", "report.html")

# The program would inherit these as ignored if the tests run in the background, or under nohup.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)


def outputs(folder):
    return {name: (folder / name).read_bytes() for name in OUTPUTS}


def size_of(path):
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return -1


@contextlib.contextmanager
def running_until(command, journal, size, **options):
    """The process, once its journal has `size` bytes or it has ended. It is killed afterwards."""
    with subprocess.Popen(list(map(str, command)), stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.PIPE, text=True, start_new_session=True, **options) as process:
        try:
            deadline = time.monotonic() + 120
            while process.poll() is None and size_of(journal) < size:
                assert time.monotonic() < deadline, "the journal stopped growing"
                time.sleep(0.001)
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
