"""The `rrbench` command."""

import os
import signal
import sys

from . import _native


def main() -> None:
    # Python's own handler would wait for the program to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.environ.setdefault("RRBENCH_PYTHON", sys.executable)
    sys.exit(_native.main(["rrbench", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
