"""Scripts that were written for RPLCD."""

import pytest
from lcdbridge import Bridge, CharLCD


@pytest.fixture
def lcd():
    bridge = Bridge.simulated("16x2")
    with CharLCD("PCF8574", 0x27, port=1, cols=16, rows=2, charmap="A00", bridge=bridge) as lcd:
        yield lcd


def rows(lcd):
    return [row.rstrip() for row in lcd.bridge.read().text]


def test_lines_glyphs_and_the_cursor(lcd):
    lcd.create_char(0, (0, 10, 31, 31, 14, 4, 0, 0))
    lcd.write_string("Größe {0}\r\n\x00")
    lcd.cursor_pos = (1, 14)
    lcd.write(0xDF)
    assert (rows(lcd), lcd.cursor_pos) == (["Größe {0}", "♥             °"], (1, 15))
    with pytest.raises(ValueError, match="off the 16x2"):
        lcd.cursor_pos = (2, 0)


def test_a_full_row_takes_its_line_end_along(lcd):
    lcd.write_string("0123456789abcdef\r\nnext")
    assert rows(lcd) == ["0123456789abcdef", "next"]


def test_a_clear_goes_with_the_next_text_or_by_itself(lcd):
    lcd.write_string("old text")
    lcd.clear()
    lcd.write_string("new")
    assert rows(lcd) == ["new", ""]
    lcd.close(clear=True)
    assert rows(lcd) == ["", ""]


def test_the_backlight_returns_to_its_level():
    bridge = Bridge.simulated("16x2")
    bridge.backlight = 40
    with CharLCD(bridge=bridge, backlight_enabled=False) as lcd:
        assert bridge.backlight == 0
        lcd.backlight_enabled = True
        assert bridge.backlight == 40
