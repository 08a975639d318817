"""The `lcdbridge` command."""

import signal
import sys
from pathlib import Path

from ._native import run_command


def main() -> int:
    """Runs the command, with the firmware images that the wheel has brought."""
    # Python's own handler would not run until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["lcdbridge", *sys.argv[1:]], Path(__file__).parent / "firmware")


if __name__ == "__main__":
    sys.exit(main())
