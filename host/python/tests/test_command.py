"""The `lcdbridge` command, as the wheel installs it."""

import subprocess
import sysconfig
from pathlib import Path

COMMAND = Path(sysconfig.get_path("scripts")) / "lcdbridge"


def preview(folder, row):
    (folder / "d.toml").write_text(f'[[page]]\nrows = ["{row}"]')
    command = [COMMAND, "--sim=16x2", "monitor", "--once", "d.toml"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_a_dashboard_is_shown_beside_a_script_with_our_name(tmp_path):
    (tmp_path / "lcdbridge.py").write_text("raise SystemExit(3)")
    run = preview(tmp_path, "is {{ 6 * 7 }}")
    assert (run.returncode, run.stderr) == (0, "")
    assert "is 42" in run.stdout


def test_a_template_that_takes_too_much_memory_shows_dashes_and_its_cause(tmp_path):
    run = preview(tmp_path, "{{ ([1] * 10000000) | list | length }}")
    assert (run.returncode, "--  " in run.stdout) == (0, True)
    assert "d.toml, line 2:" in run.stderr
