"""Runs a program on one of the systems that system_shim.cpp stands in for."""

from pathlib import Path

from program import PROGRAM


def on_system(name, program=PROGRAM):
    library = Path(PROGRAM).parent / "tests/libsystem_shim.so"
    return ["env", f"LD_PRELOAD={library}", f"HASHRACE_SHIM={name}",
            "ASAN_OPTIONS=verify_asan_link_order=0:detect_leaks=0", program]
