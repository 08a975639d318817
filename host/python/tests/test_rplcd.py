"""Scripts that were written for RPLCD."""

import time

import lcdbridge
import pytest
from lcdbridge import Bridge, CharLCD, CompatibilityWarning


@pytest.fixture
def lcd():
    bridge = Bridge.simulated("16x2")
    with CharLCD("PCF8574", 0x27, port=1, cols=16, rows=2, charmap="A00", bridge=bridge) as lcd:
        yield lcd


def test_lines_glyphs_and_the_cursor(lcd, rows):
    lcd.create_char(0, (0, 10, 31, 31, 14, 4, 0, 0))
    lcd.write_string("Größe {0}\r\n\x00")
    lcd.cursor_pos = (1, 14)
    lcd.write(0xDF)
    assert (rows(lcd.bridge), lcd.cursor_pos) == (["Größe {0}", "♥             °"], (1, 15))
    with pytest.raises(ValueError, match="off the 16x2"):
        lcd.cursor_pos = (2, 0)


def test_a_full_row_takes_its_line_end_along(lcd, rows):
    lcd.write_string("0123456789abcdef\r\nnext")
    assert rows(lcd.bridge) == ["0123456789abcdef", "next"]


def test_a_number_that_needs_several_cells_is_not_cut_to_another(lcd, rows):
    lcd.write_string("1⅓ 1½")
    assert rows(lcd.bridge) == ["1? 1½", ""]


def test_a_clear_goes_with_the_next_text_or_by_itself(port, rows):
    lcd, watcher = CharLCD(), Bridge(port)
    lcd.write_string("old text")
    lcd.clear()
    lcd.write_string("new")
    assert rows(watcher) == ["new", ""]
    lcd.clear()
    while rows(watcher) != ["", ""]:
        time.sleep(0.02)


def test_a_clear_is_not_lost_when_the_script_closes_its_bridge(run_script, rows):
    script = """
        from lcdbridge import Bridge, CharLCD
        with Bridge() as bridge:
            lcd = CharLCD(bridge=bridge)
            lcd.write_string("old text")
            lcd.clear()
    """
    assert run_script(script) == (0, "", "")
    assert rows(Bridge()) == ["", ""]


@pytest.mark.parametrize("ending", ["os._exit(0)", "Bridge().write('later', at=(1, 0))"])
def test_a_clear_outlives_its_script_and_spares_later_text(run_script, rows, ending):
    script = "import os; from lcdbridge import *; lcd = CharLCD(); lcd.write_string('old')"
    assert run_script(f"{script}; lcd.clear(); {ending}") == (0, "", "")
    watcher = Bridge()
    while rows(watcher)[0]:
        time.sleep(0.02)
    assert rows(watcher)[1] == ("later" if "later" in ending else "")


def test_only_the_cells_that_it_writes_are_taken_from_others(lcd, rows):
    lcd.write_string("mine")
    lcd.bridge.write("theirs\nalso theirs")
    lcd.home()
    lcd.write_string("mi")
    assert rows(lcd.bridge) == ["mieirs", "also theirs"]


def test_forked_workers_keep_each_others_text(run_script, rows):
    script = """
        import lcdbridge, multiprocessing
        lcd = lcdbridge.CharLCD()
        lcd.clear()
        def work(row):
            lcd.cursor_pos = (row, 1)
            lcd.write_string(f"child {row}")
        Process = multiprocessing.get_context("fork").Process
        workers = [Process(target=work, args=[n]) for n in (0, 1)]
        for step in "start", "join":
            for worker in workers:
                getattr(worker, step)()
        lcd.write_string("+")
    """
    assert run_script(script) == (0, "", "")
    assert rows(Bridge()) == ["+child 0", " child 1"]


def test_a_missing_bridge_is_also_an_oserror(monkeypatch, tmp_path):
    monkeypatch.setenv("LCDBRIDGE_DEVICE", str(tmp_path / "absent"))
    with pytest.raises(OSError, match="absent") as caught:
        CharLCD()
    assert isinstance(caught.value, lcdbridge.NotFoundError)


def test_the_backlight_returns_to_its_level():
    bridge = Bridge.simulated("16x2")
    bridge.backlight = 40
    with CharLCD(bridge=bridge, backlight_enabled=False) as lcd:
        assert bridge.backlight == 0
        lcd.backlight_enabled = True
        assert bridge.backlight == 40


OPEN = "lcd = CharLCD('PCF8574', 0x27, cols=16, rows=2)"
FILL = "lcd.write_string('x' * 17)"
SCRIPTS = {
    f"{OPEN}; lcd.close(); lcd.write_string('on'); lcd.backlight_enabled = False": ["on", ""],
    f"{OPEN}; lcd.write_string('gone'); lcd.clear()": ["", ""],
    f"{OPEN}; lcd.backlight_enabled = 0; {OPEN}; lcd.write(48 + lcd.backlight_enabled)": ["1", ""],
    f"{OPEN}; one = lcd; {OPEN}; one.write(97); lcd.crlf(); lcd.write(98)": ["a", "b"],
    f"lcd = i2c.CharLCD('PCF8574', 0x27, None, 1, 16, 2); {FILL}": ["x" * 16, "x"],
    f"lcd = gpio.CharLCD(10, 7, None, 5, [], None, '', True, 16, 2); {FILL}": ["x" * 16, "x"],
    f"lcd = CharLCD('PCF8574', 0x27); {FILL}": ["x" * 16, ""],
}


@pytest.mark.parametrize("script", SCRIPTS)
def test_a_whole_script_leaves_the_right_glass(run_script, rows, script):
    assert run_script(f"from lcdbridge import *; {script}") == (0, "", "")
    assert rows(Bridge()) == SCRIPTS[script]


@pytest.mark.parametrize(
    ("pieces", "shown"),
    [
        (["21\xdfC 5 \xdfF 7\xdfc"], "21°C 5 °F 7°c"),
        (["21", "\xdf", "C 3C\xdf"], "21°C 3C°"),
        (["Grüße Maß GRUß"], "Grüße Maß GRUß"),
        (["Gru", "ß"], "Gruß"),
        (["Temp\xdfC CPU\xff"], "Temp°C CPU█"),
        (["ße"], "ße"),
        (["Vol\xff\xff\xfe\xfe|\xff"], "Vol██  |█"),
        (["L'Haÿ það"], "L'Haÿ það"),
        (["é~\\Ж"], "é~\\Ж"),
    ],
)
def test_three_latin_letters_are_the_roms_signs_outside_words(pieces, shown):
    lcd = CharLCD(bridge=Bridge.simulated("16x2"))
    for piece in pieces:
        lcd.write_string(piece)
    plain = Bridge.simulated("16x2")
    plain.write(shown)
    assert lcd.bridge.simulator.dots == plain.simulator.dots


WALLS = [
    "80x4",
    "16x2+16x2,wall=side-by-side",
    "20x4+20x4,wall=stacked",
    "80x2+80x2,wall=side-by-side",
]


def test_the_size_of_a_wall_keeps_the_wall(rows):
    bridge = Bridge.simulated("16x2+16x2,wall=side-by-side")
    CharLCD(cols=32, rows=2, bridge=bridge).write_string("x" * 33)
    assert [len(row) for row in bridge.simulator.dots] == [32, 32]
    assert rows(bridge) == ["x" * 32, "x"]


@pytest.mark.parametrize(
    "size", ["16x1-split", "16x1-linear", "16x4", "40x2", "40x4", "80x2", *WALLS]
)
def test_with_no_size_any_other_module_is_filled_in_reading_order(rows, size):
    bridge = Bridge.simulated(size)
    lines = [f"{row}{'.' * (bridge.columns - 2)}{row}" for row in range(bridge.rows)]
    lcd = CharLCD(bridge=bridge)
    lcd.write_string("".join(lines))
    assert rows(bridge) == lines
    lcd.cursor_pos, lcd.cursor_mode = (bridge.rows - 1, 15), "blink"
    assert bridge.simulator.blinking == lcd.cursor_pos


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"colums": 16}, "no argument `colums`"),
        ({"charmap": "ST0B"}, "no character map"),
        ({"dotsize": 9}, "8 or 10"),
        ({"dotsize": 10}, "--font 5x10"),
    ],
)
def test_an_argument_that_cannot_be_honoured_warns_at_its_line(arguments, words):
    with pytest.warns(CompatibilityWarning, match=words) as caught:
        CharLCD(bridge=Bridge.simulated("16x1-linear"), **arguments)
    assert caught[0].filename == __file__


def test_what_else_cannot_be_honoured_warns_or_raises(lcd):
    with pytest.warns(CompatibilityWarning, match="lines or the font"):
        lcd.command(0x20)
    with pytest.warns(CompatibilityWarning, match=r"0x27 .* 0x26 .* one glass"):
        second = CharLCD("PCF8574", 0x26, bridge=lcd.bridge)
    lcd.write_string("Inside 21")
    second.write_string("Outside 4")
    assert lcd.bridge.read().text[0].rstrip() == "Outside 4"
    lcd.command(0x40)
    with pytest.warns(CompatibilityWarning, match="no row of a glyph"):
        lcd.write_string("é")
    for not_text in [b"bytes", 21]:
        with pytest.raises(TypeError, match="takes text"):
            lcd.write_string(not_text)


def test_pigpios_levels_run_from_0_to_1():
    bridge = Bridge.simulated("16x2")
    levels = {"backlight_pwm": True, "backlight_enabled": 0.4, "pin_contrast": 17, "contrast": 0.7}
    lcd = lcdbridge.pigpio.CharLCD(object(), bridge=bridge, **levels)
    assert (bridge.backlight, bridge.contrast, lcd.backlight_enabled) == (40, 70, 0.4)
