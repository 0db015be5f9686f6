"""The `hashrace` command of an installed package, which holds the program itself."""

import os
import signal
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).with_name("bin") / "hashrace"
    # Python ignores these, and the program would inherit that.
    for number in [signal.SIGPIPE, signal.SIGXFSZ]:
        signal.signal(number, signal.SIG_DFL)
    try:
        os.execv(program, ["hashrace", *sys.argv[1:]])
    except OSError as error:
        print(f"error: cannot start {program}: {error.strerror}; install the package with pip, or "
              "in a checkout run build/hashrace", file=sys.stderr)
        sys.exit(3)


if __name__ == "__main__":
    main()
