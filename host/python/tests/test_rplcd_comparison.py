"""Random calls through the real RPLCD and through `CharLCD` must give the same glass.

RPLCD's I2C bus leads into one model of the module, and the simulated bridge drives another.
"""

import importlib
import random
import sys
import types
import warnings

import lcdbridge
import pytest
import RPLCD
from lcdbridge._native import Backpack
from RPLCD.codecs import hd44780_a00

# The module, and the size that the script gives.
SIZES = [
    ("16x2", {"cols": 16, "rows": 2}),
    ("20x4", {"cols": 20, "rows": 4}),
    ("16x2", {}),
    ("16x2", {"cols": 20, "rows": 4}),
    ("20x4", {"cols": 16, "rows": 2}),
    ("40x2", {"cols": 40, "rows": 2}),
]
SEQUENCES_IN_A_TEST = 10
CALLS = 30
STATE = [
    *("cursor_pos", "cursor_mode", "display_enabled", "backlight_enabled", "text_align_mode"),
    *("write_shift_mode", "auto_linebreaks", "recent_auto_linebreak", "lcd"),
]
# Text on which we differ on purpose is left out: see docs/python.md.
ASCII = "".join(map(chr, range(0x20, 0x7E))).replace("\\", "")
WORDS = {
    "A02": ["21\xdfC", "0\xdf", " \xff\xff\xff ", " \xfe "],
    "A00": ["21°C", "äöü", "→", "←", "█", "Ω", "ｱｲ", "¥"],
}


def pytest_generate_tests(metafunc):
    if "first_seed" in metafunc.fixturenames:
        count = metafunc.config.getoption("sequences")
        metafunc.parametrize("first_seed", range(0, count, SEQUENCES_IN_A_TEST))


@pytest.fixture
def real(monkeypatch):
    """Makes a module's model and the real CharLCD on it."""

    def make(spec, **arguments):
        module = Backpack(spec)

        def write_byte(address, value):
            assert module.write(address, [value & 0xFF])

        bus = types.SimpleNamespace(write_byte=write_byte)
        monkeypatch.setitem(sys.modules, "smbus", types.SimpleNamespace(SMBus=None))
        i2c = importlib.import_module("RPLCD.i2c")
        monkeypatch.setattr(i2c, "SMBus", lambda _port: bus)
        monkeypatch.setattr(RPLCD.common, "time", types.SimpleNamespace(sleep=module.advance))
        # A glyph that was never defined is noise there, and blank here.
        earlier_run = i2c.CharLCD("PCF8574", 0x27, **arguments)
        for location in range(8):
            earlier_run.create_char(location, [0] * 8)
        return module, lambda: i2c.CharLCD("PCF8574", 0x27, **arguments)

    return make


def random_text(rng, charmap, columns):
    pieces = [
        lambda: "".join(rng.choices(ASCII, k=rng.randrange(12))),
        lambda: rng.choice("ab ") * rng.choice([1, 3, columns, 45]),
        lambda: rng.choice(["\n", "\r", "\r\n", "\n\r"]),
        lambda: chr(rng.randrange(8)),
        lambda: rng.choice(WORDS[charmap]),
    ]
    return "".join(rng.choice(pieces)() for _ in range(rng.randrange(4)))


def random_call(rng, charmap, columns, rows):
    """A line of Python that uses `lcd`, and `package` for the rest of RPLCD's names."""
    text = random_text(rng, charmap, columns)
    inside = (rng.randrange(rows), rng.randrange(columns))
    anywhere = (rng.randrange(-1, 4), rng.randrange(-2, 45))
    # A character is kept as such, so RPLCD alone would know it for the code that it replaces.
    taken = {hd44780_a00.encoding_table[each] for each in "".join(WORDS["A00"]) + "{|}"}
    code = rng.choice([each for each in range(256) if each not in taken or each in b"21C"])
    # The module's own is the only function set, and only numbers follow a glyph's address.
    instruction = rng.choice([*range(0x20), 0x28, *rng.sample(range(0x80, 0x100), 16)])
    glyph_address = rng.randrange(0x40, 0x80)
    raw_glyph = f"lcd.command({glyph_address})\ntry: lcd.write({code})\nfinally: lcd.home()"
    calls = {
        f"lcd.write_string({text!r})": 14,
        f"lcd.write({code})": 2,
        f"lcd.cursor_pos = {inside}": 5,
        f"lcd.cursor_pos = {anywhere}": 2,
        f"lcd.{rng.choice(['cr', 'lf', 'crlf'])}()": 2,
        f"lcd.{rng.choice(['clear', 'home'])}()": 2,
        f"lcd.shift_display({rng.choice([-1, 1, rng.randrange(-45, 46)])})": 2,
        f"lcd.create_char({rng.randrange(9)}, {[rng.randrange(256) for _ in range(8)]})": 3,
        f"lcd.command({instruction})": 1,
        raw_glyph: 0.5,
        f"lcd.cursor_mode = {rng.choice(['hide', 'line', 'blink', 'line', 'bad'])!r}": 2,
        f"lcd.text_align_mode = {rng.choice(['left', 'left', 'right', 'bad'])!r}": 1,
        f"lcd.write_shift_mode = {rng.choice(['cursor', 'cursor', 'display', 'bad'])!r}": 1,
        f"lcd.display_enabled = {rng.random() < 0.8}": 1,
        f"lcd.backlight_enabled = {rng.random() < 0.5}": 1,
        f"lcd.auto_linebreaks = {rng.random() < 0.5}": 1,
        f"lcd.close(clear={rng.random() < 0.5})": 0.5,
        f"with package.cursor(lcd, *{inside}): lcd.write_string({text!r})": 0.5,
        f"with package.cleared(lcd): lcd.write_string({text!r})": 0.5,
        "lcd = start()": 0.5,
    }
    return rng.choices(list(calls), calls.values())[0]


def outcome(call, names):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)
            warnings.simplefilter("error", lcdbridge.CompatibilityWarning)
            exec(call, names)
    except (ValueError, IndexError, AssertionError) as error:
        return type(error)
    return None


def compare(real, seed):
    rng = random.Random(seed)
    size, arguments = SIZES[seed % len(SIZES)]
    spec, charmap = f"{size},via=pcf8574", rng.choice(list(WORDS))
    arguments = {
        **arguments,
        "charmap": charmap,
        "auto_linebreaks": rng.random() < 0.7,
        "backlight_enabled": rng.random() < 0.8,
    }
    module, start_real = real(spec, **arguments)
    # RPLCD never reads the module. A bridge that does moves the cursor for a moment as it checks.
    bridge = lcdbridge.Bridge.simulated(f"{spec},rw=grounded")
    theirs = {"package": RPLCD, "start": start_real}
    ours = {
        "package": lcdbridge,
        "start": lambda: lcdbridge.i2c.CharLCD("PCF8574", 0x27, bridge=bridge, **arguments),
    }
    columns, rows = arguments.get("cols", 20), arguments.get("rows", 4)
    calls = ["lcd = start()", *(random_call(rng, charmap, columns, rows) for _ in range(CALLS))]
    for count, call in enumerate(calls, 1):
        story = "\n".join([f"seed {seed}: a {size} with {arguments}", *calls[:count]])
        assert outcome(call, ours) == outcome(call, theirs), story
        # RPLCD leaves it to the script to wait after a raw clear or home.
        module.advance(0.002)
        for name in STATE:
            assert getattr(ours["lcd"], name) == getattr(theirs["lcd"], name), f"{name}, {story}"
        assert look(bridge.simulator) == look(module, bridge.simulator, (rows, columns)), story


def look(module, ours=None, size=None):
    """The dots, the blinking cell and the light, less a cursor that we hide as outside `size`."""
    dots, blinking = module.dots, module.blinking
    if ours is not None and len(dots) > size[0]:
        our_dots = ours.dots
        outside = [(r, c) for r in range(4) for c in range(20) if r >= size[0] or c >= size[1]]
        blinking = None if blinking in outside else blinking
        underlined = [(r, c) for r, c in outside if dots[r][c][7] == 31 != our_dots[r][c][7]]
        for row, column in underlined[:1]:
            dots[row][column][7] = our_dots[row][column][7]
    return dots, blinking, module.backlight


def test_random_calls_give_rplcds_glass(real, first_seed):
    for seed in range(first_seed, first_seed + SEQUENCES_IN_A_TEST):
        compare(real, seed)


def test_each_character_of_rplcds_a00_map_looks_the_same(real):
    spec = "16x2,via=pcf8574"
    module, start = real(spec, cols=16, rows=2, charmap="A00")
    bridge = lcdbridge.Bridge.simulated(spec)
    both = [start(), lcdbridge.CharLCD(cols=16, rows=2, charmap="A00", bridge=bridge)]
    different = ""
    for character in [*hd44780_a00.encoding_table, "⁻¹", "x\u0304"]:
        for lcd in both:
            lcd.clear()
            lcd.write_string(character)
        if bridge.simulator.dots != module.dots:
            different += character
    assert different == ""
