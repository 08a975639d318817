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
    # With `-m`, a script of the user's called lcdbridge.py would be run in our place.
    again = f"import sys; sys.path[:] = {sys.path!a}; from lcdbridge.__main__ import main; main()"
    images = Path(__file__).parent / "firmware"
    return run_command(["lcdbridge", *sys.argv[1:]], images, [sys.executable, "-c", again])


if __name__ == "__main__":
    sys.exit(main())
