"""A script beside other programs, and across a restart of the bridge."""

import lcdbridge
import pytest
from lcdbridge import Bridge, CharLCD

HEART = [0, 10, 31, 31, 14, 4, 0, 0]


@pytest.mark.parametrize("text", ["Copying files done", "Copying files"])
def test_text_written_to_stay_outlasts_an_older_expiry(rows, text):
    lcd = Bridge.simulated("20x4")
    for words, expires in [("Copying files", 1), (text, None)]:
        screen = lcd.screen(rows=1, expires=expires)
        screen.text(words)
        lcd.present(screen)
    lcd.simulator.advance(2)
    assert rows(lcd) == ["", text, "", ""]


def test_a_transparent_screen_expires_only_where_it_drew(rows):
    lcd = Bridge.simulated("20x4")
    lcd.write("Title of another\nand its row")
    other = lcd.screen(rows=2, expires=5, message="gone")
    other.text("48%")
    lcd.present(other)
    screen = lcd.screen(transparent=True, expires=1)
    screen.text("21.5C", rows=3)
    lcd.present(screen)
    lcd.simulator.advance(2)
    assert [row.strip() for row in rows(lcd)] == [
        *("Title of another", "and its row", "48%", "out of date")
    ]
    lcd.simulator.advance(4)
    assert rows(lcd)[2].strip() == "gone"


@pytest.mark.parametrize("change", [{"size": "20x4"}, {"rom": "a02"}])
def test_the_first_call_after_another_program_changes_the_module_works(port, rows, change):
    writer, clearer, drawer, other = (Bridge(port) for _ in range(4))
    old = drawer.screen()
    other.configure(**change)
    writer.write("b")
    assert rows(other)[0] == "b"
    clearer.clear()
    assert rows(other)[0] == ""
    screen = drawer.screen()
    screen.text("c")
    drawer.present(screen)
    assert rows(other)[0] == "c"
    with pytest.raises(lcdbridge.RefusedError, match="other settings"):
        drawer.present(old)


def test_a_screen_that_has_grown_can_be_used_at_once(port, rows):
    writer, asker, other = (Bridge(port) for _ in range(3))
    other.configure(size="20x4")
    writer.write("new", at=(3, 17))
    assert (asker.columns, asker.rows, rows(other)[3]) == (20, 4, " " * 17 + "new")


def test_a_wall_that_has_been_made_can_be_used_at_once(virtual, rows):
    virtual.plug_in("40x4+40x4")
    writer, other = Bridge(), Bridge()
    other.configure(size="80x4")
    writer.write("new", at=(3, 77))
    assert rows(other)[3] == " " * 77 + "new"


@pytest.mark.parametrize("shared", [True, False])
def test_reconnecting_restores_glyphs_and_the_light(virtual, rows, shared):
    with Bridge() as earlier_run:
        earlier_run.backlight = 40
    lcd = Bridge(shared=shared)
    lcd.backlight = 40
    lcd.define_glyph(0, HEART)
    screen = lcd.screen()
    screen.codes(0, 0, b"\0")
    lcd.present(screen)
    virtual.plug_in()
    lcd.reconnect(timeout=20)
    lcd.present(screen)
    assert (rows(lcd)[0], lcd.backlight) == ("♥", 40)


@pytest.mark.parametrize("reconnects", [True, False])
def test_a_charlcd_is_whole_again_after_a_restart(reconnects):
    bridge = Bridge.simulated("16x2")
    lcd = CharLCD(bridge=bridge, backlight_enabled=False)
    lcd.create_char(0, HEART)
    lcd.cursor_mode = "blink"
    lcd.write_string("\0")
    bridge.simulator.restart()
    if reconnects:
        bridge.reconnect(timeout=1)
    lcd.write_string("\0")
    glass = bridge.simulator
    assert (glass.dots[0][:2], glass.blinking, glass.backlight) == ([HEART] * 2, (0, 2), 0)


def test_a_charlcd_says_when_the_bridge_is_away_and_goes_on_when_it_is_back(virtual, rows):
    lcd = CharLCD()
    lcd.create_char(0, HEART)
    lcd.write_string("\0a")
    virtual.unplug()
    with pytest.raises(lcdbridge.DisconnectedError) as caught:
        lcd.write_string("b")
    assert isinstance(caught.value, OSError)
    virtual.plug_in()
    lcd.write_string("c")
    assert rows(Bridge()) == ["♥abc", ""]
    virtual.unplug()
    with pytest.raises(lcdbridge.DisconnectedError):
        lcd.clear()
