"""The `lcdbridge` command."""

import signal
import sys
from pathlib import Path

from ._native import run_command


def _launcher() -> list[str]:
    """The program and arguments that start the command again."""
    script = Path(sys.argv[0]).absolute()
    if sys.platform == "win32":
        script = script.with_suffix(".exe")
    if script.name in ("lcdbridge", "lcdbridge.exe", "lcdbridgew.exe") and script.is_file():
        return [str(script)]
    # With `-m`, a script of the user's called lcdbridge.py would be run in our place.
    start = f"import sys; sys.path[:] = {sys.path!a}; from lcdbridge.__main__ import main"
    return [sys.executable, "-c", f"{start}; sys.exit(main())"]


def main() -> int:
    """Runs the command, with the firmware images that the wheel has brought."""
    # Python's own handler would not run until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    images = Path(__file__).parent / "firmware"
    return run_command(["lcdbridge", *sys.argv[1:]], images, _launcher())


if __name__ == "__main__":
    sys.exit(main())
