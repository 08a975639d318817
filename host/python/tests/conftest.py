"""A virtual bridge on a pseudo-terminal, and scripts that run against it."""

import subprocess
import sys
import textwrap

import pytest


def pytest_addoption(parser):
    parser.addoption("--sequences", type=int, default=300, help="to compare with RPLCD")
    parser.addoption("--exits", type=int, default=3, help="runs of each script that exits")


def pytest_generate_tests(metafunc):
    # Each is a test of its own, so that a long run keeps within the time-out of one.
    if "exit_run" in metafunc.fixturenames:
        metafunc.parametrize("exit_run", range(metafunc.config.getoption("exits")))


class VirtualBridge:
    """`lcdbridge sim`, as the package installs it."""

    def __init__(self, link):
        self.port = str(link)
        self.process = None

    def plug_in(self, spec="16x2,keys=buttons"):
        self.unplug()
        command = [sys.executable, "-m", "lcdbridge", "sim", spec, "--link", self.port]
        quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, **quiet)
        self.process.stderr.readline()

    def unplug(self):
        if self.process is not None:
            self.process.terminate()
            self.process.communicate()
            self.process = None


@pytest.fixture
def virtual(tmp_path, monkeypatch):
    bridge = VirtualBridge(tmp_path / "lcd")
    monkeypatch.setenv("LCDBRIDGE_DEVICE", bridge.port)
    bridge.plug_in()
    yield bridge
    bridge.unplug()


@pytest.fixture
def port(virtual):
    return virtual.port


@pytest.fixture
def run_script(virtual):
    """Runs a script in a Python of its own, and gives its status, stdout and stderr."""

    def run(script):
        # Newer Pythons warn of any fork beside a thread.
        command = [sys.executable, "-Wignore::DeprecationWarning", "-c", textwrap.dedent(script)]
        ran = subprocess.run(command, capture_output=True, text=True, timeout=50, check=False)
        return ran.returncode, ran.stdout, ran.stderr

    return run


@pytest.fixture
def rows():
    """Reads a bridge's text, without the blanks at the end of each row."""
    return lambda bridge: [row.rstrip() for row in bridge.read().text]
