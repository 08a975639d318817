"""The binding, on the simulator and through the installed command's virtual bridge."""

import doctest
import os
import re
import signal
import threading
from pathlib import Path

import lcdbridge
import pytest
from lcdbridge import Bridge

HEART = [0, 10, 31, 31, 14, 4, 0, 0]


@pytest.fixture
def ctrl_c():
    # A background job inherits SIGINT as ignored, and Python then installs no handler.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    blocked = signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    yield lambda: os.kill(os.getpid(), signal.SIGINT)
    signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
    signal.signal(signal.SIGINT, handler)


def test_the_packages_own_example():
    assert doctest.testmod(lcdbridge) == (0, 2)


def test_text_goes_where_it_is_asked(rows):
    with Bridge.simulated("16x2") as lcd:
        assert lcd.write("a\nbäd", align="right").approximated == 0
        lcd.write("Ж", at=(0, 1))
        assert rows(lcd) == [" Ж             a", "             bäd"]
        assert lcd.write("x" * 17).cut
        assert lcd.read().codes[0] == b"x" * 16
    with pytest.raises(lcdbridge.Error, match="closed"):
        lcd.clear()


def test_a_screen_has_bars_digits_and_glyphs():
    lcd = Bridge.simulated("20x4")
    screen = lcd.screen()
    screen.big("7", rows=range(2), columns=range(3))
    screen.bar(0.5, rows=2, columns=range(10, 20))
    screen.glyph(3, 0, HEART)
    screen.name_glyph("dot", "..#..")
    screen.put(3, 1, "{dot}")
    lcd.present(screen)
    dots = lcd.simulator.dots
    assert dots[1][2] == [31] * 8
    assert [cell[0] for cell in dots[2][10:]] == [31] * 5 + [0] * 5
    assert dots[3][:2] == [HEART, [4, 0, 0, 0, 0, 0, 0, 0]]
    assert lcd.simulator.violations == []
    assert lcdbridge.parse_glyphs("byte heart[8] = {0, 10, 31, 31, 14, 4};") == {"heart": HEART[:6]}


def test_notices_and_stale_areas_end_by_the_bridges_clock(rows):
    lcd = Bridge.simulated("16x2")
    lcd.write("kept")
    screen = lcd.screen(rows=1, expires=3, message="gone")
    screen.text("21°C")
    lcd.present(screen)
    lcd.notify("Alert", seconds=1)
    assert rows(lcd) == ["     Alert", ""]
    lcd.simulator.advance(1.5)
    assert rows(lcd) == ["kept", "21°C"]
    lcd.simulator.advance(2)
    assert rows(lcd) == ["kept", "      gone"]


def test_light_and_keys():
    lcd = Bridge.simulated("16x2,via=rgb-plate")
    lcd.color, lcd.backlight = "red", 0
    assert (lcd.color, lcd.backlight, lcd.simulator.backlight) == ("red", 0, 0.0)
    for key in ["up", "select", "left"]:
        lcd.simulator.press(key)
    assert (lcd.next_key(), lcd.keys(), lcd.next_key(0.3)) == ("up", ["select", "left"], None)


def test_errors_have_their_kinds(tmp_path):
    lcd = Bridge.simulated("16x2")
    with pytest.raises(lcdbridge.RefusedError, match="rows are 0 to 1"):
        lcd.write("x", at=(2, 0))
    with pytest.raises(ValueError, match="graphic"):
        Bridge.simulated("12864")
    with pytest.raises(ValueError, match="0 to 100"):
        lcd.backlight = 101
    with pytest.raises(ValueError, match="cannot be -1"):
        lcd.define_glyph(0, [-1])
    with pytest.raises(lcdbridge.NotFoundError):
        Bridge(str(tmp_path / "absent"))


def test_reconnecting_restores_the_screen(rows):
    lcd = Bridge.simulated("16x2")
    lcd.write("before")
    lcd.simulator.restart()
    with pytest.raises(lcdbridge.DisconnectedError):
        lcd.read()
    lcd.reconnect(timeout=1)
    assert rows(lcd) == ["before", ""]


def test_opening_again_and_again_is_harmless(port, rows):
    bridges = [Bridge(port) for _ in range(3)]
    for column, lcd in enumerate(bridges):
        lcd.write(str(column), at=(0, column))
    assert rows(bridges[0]) == ["012", ""]


@pytest.mark.parametrize("is_kept_by_another", [False, True])
def test_a_call_that_waits_frees_the_gil_and_answers_ctrl_c(port, ctrl_c, is_kept_by_another):
    lcd = Bridge(port)
    other = Bridge(port, shared=not is_kept_by_another)

    # This thread can only get to its signal if the call has let the GIL go.
    threading.Timer(0.3, ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        lcd.clear() if is_kept_by_another else lcd.next_key()
    other.close()


def test_the_manuals_examples_run(run_script):
    manual = (Path(__file__).parents[3] / "docs/python.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert examples
    for example in examples:
        status, _, errors = run_script(example)
        assert (status, errors) == (0, ""), example


def test_a_second_display_and_a_wall():
    with lcdbridge.Bridge.simulated("16x2+20x4", display=2) as lcd:
        lcd.write("two")
        assert [len(row) for row in lcd.read().text] == [20] * 4
        assert len(lcd.simulator.dots) == 4
    with lcdbridge.Bridge.simulated("80x4,saved=no") as lcd:
        lcd.configure(size="80x4", rom="a02")
        lcd.write("a" * 80)
        assert lcd.read().text[0] == "a" * 80
        assert lcd.simulator.violations == []
    with pytest.raises(ValueError, match="1 and 2"):
        lcdbridge.Bridge.simulated(display=3)
